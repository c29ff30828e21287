import type { z } from 'zod';
import { labelMatcher, sampleMatcher } from '@/lib/profile/filter';
import { groupGoroutines } from '@/lib/profile/goroutines/groups';
import type { Snapshot } from '@/lib/profile/model';
import { isFunction } from '@/lib/profile/names';
import { chooseType, columnOf } from '@/lib/profile/sample-type';
import type { Selection } from '@/lib/profile/series/selection';
import { listSelection } from '@/lib/store/snapshots/load-selection';
import { loadSnapshots } from '@/lib/store/snapshots/load';
import type { Store } from '@/lib/store/store';
import { loadGroups, sortedPairs } from './goroutines';
import { historySteps } from './history-steps';
import { loadSides, pathOptions } from './load';
import type { FunctionHistoryQuery, GoroutineHistoryQuery } from './queries';
import type { historyViewSchema } from './schemas/stacks';

export type HistoryView = z.infer<typeof historyViewSchema>;

/** `measure` gives a value for each of `keys`, or nothing for a snapshot that cannot say. */
async function follow(
  store: Store,
  over: Selection,
  keys: string[],
  measure: (snapshot: Snapshot) => number[] | undefined,
): Promise<HistoryView> {
  const { steps, ...counts } = historySteps(await listSelection(store, over));
  const measured = new Map<string, number[]>();
  const ids = [...new Set(steps.flatMap((step) => step.ids))];
  for await (const snapshot of loadSnapshots(store, ids)) {
    const values = measure(snapshot);
    if (values) measured.set(snapshot.id, values);
  }
  const known = steps.filter((step) => step.ids.some((id) => measured.has(id)));
  return {
    ...counts,
    points: known.map(({ at, ids }) => ({ at, snapshot: ids.length === 1 ? ids[0] : undefined })),
    series: keys.map((key, index) => ({
      key,
      values: known.map(({ ids }) =>
        ids.reduce((sum, id) => sum + (measured.get(id)?.[index] ?? 0), 0),
      ),
    })),
  };
}

/** The function's cumulative value over time, under the view's filters. */
export async function functionHistory(
  store: Store,
  query: FunctionHistoryQuery,
): Promise<HistoryView> {
  const { target, base } = await loadSides(store, query);
  const { type } = chooseType(target.snapshot, base?.snapshot, query.type);
  const filter = pathOptions(query, type);
  const focus = isFunction(query.fn);
  return follow(store, query.over, [query.fn], (snapshot) => {
    const values = snapshot.values[columnOf(snapshot, type)];
    const [passes, calls] = [sampleMatcher(snapshot, filter), sampleMatcher(snapshot, { focus })];
    const counts = (sample: number): boolean => calls(sample) && passes(sample);
    return (
      values && [values.reduce((sum, value, i) => (value && counts(i) ? sum + value : sum), 0)]
    );
  });
}

/** The size of each listed group over time, and of the group `key`. Only label filters apply. */
export async function goroutineHistory(
  store: Store,
  query: GoroutineHistoryQuery,
): Promise<HistoryView> {
  const listed = sortedPairs(await loadGroups(store, query), query).slice(0, query.limit);
  const keys = [...new Set([...listed.map(({ key }) => key), query.key ?? []].flat())];
  const filter = { traits: labelMatcher(query.labels), hideRuntime: query.fold };
  return follow(store, query.over, keys, (snapshot) => {
    if (snapshot.values.length === 0) return undefined;
    const { groups } = groupGoroutines(snapshot, query.group, filter);
    return keys.map((key) => groups.get(key)?.count ?? 0);
  });
}
