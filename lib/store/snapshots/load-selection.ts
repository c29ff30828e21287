import { restartBetween } from '@/lib/profile/series/restart';
import { groupBy } from '@/lib/util/collections';
import { UserError } from '@/lib/util/errors';
import type { SampleType, Snapshot } from '@/lib/profile/model';
import { rangeWeights } from '@/lib/profile/series/range';
import type { Selection } from '@/lib/profile/series/selection';
import type { SnapshotSummary } from '@/lib/profile/series/summary';
import { loadDictionary } from './dictionaries';
import { withoutZeros } from '../encoding/samples';
import { loadSnapshot } from './load';
import { getService } from '../services';
import { getSummary, listRange } from './rows';
import type { Store } from '../store';
import { addUp } from './add-up';

/** Oldest first. A range may hold none. */
export async function listSelection(
  store: Store,
  selection: Selection,
): Promise<SnapshotSummary[]> {
  if ('snapshot' in selection) return [await getSummary(store, selection.snapshot)];
  const service = await getService(store, selection.service);
  return listRange(store, service.id, selection);
}

/**
 * What `listSelection` gave, as one snapshot in whole numbers. A range is merged by the rules of
 * `rangeWeights`. Call it from a worker task.
 */
export async function loadListed(store: Store, summaries: SnapshotSummary[]): Promise<Snapshot> {
  if (summaries.length === 0) {
    throw new UserError('not_found', 'No snapshot is in this range. Widen it, or drop a filter.');
  }
  if (summaries.some(({ kind }) => kind !== summaries[0].kind)) {
    throw new UserError('bad_request', 'The range holds several kinds of snapshot. Name one.');
  }
  return summaries.length === 1
    ? loadSnapshot(store, summaries[0].id)
    : mergeSnapshots(store, summaries);
}

async function mergeSnapshots(store: Store, summaries: SnapshotSummary[]): Promise<Snapshot> {
  const newest = summaries[summaries.length - 1];
  const { serviceId, sampleTypes } = newest;
  const dictionary = await loadDictionary(store, serviceId);
  const merged = sampleTypes.map(() => new Float64Array(dictionary.size));
  for (const [weight, terms] of termsByWeight(summaries, sampleTypes)) {
    const additions = terms.map(({ column, members }) => ({
      type: sampleTypes[column].type,
      left: new Map(members.map((each) => [each.id, each])),
      sum: new Float64Array(merged[column].length),
    }));
    await addUp(store, serviceId, dictionary, additions);
    terms.forEach(({ column }, i) => addScaled(merged[column], additions[i].sum, weight));
  }

  const samples = withoutZeros({ ids: dictionary.ids(), values: merged.map(roundKeepingTotal) });
  const { kind, format, capturedAt, defaultType, period, program, buildId, goVersion } = newest;
  const info = { kind, format, capturedAt, defaultType, period, program, buildId, goVersion };
  // How much a merge of partial listings lacks is not known.
  const partial = summaries.flatMap(({ omitted }) => omitted ?? []);
  const omitted =
    partial.length > 0 ? { callers: partial.find(({ callers }) => callers)?.callers } : undefined;
  return { ...info, omitted, sampleTypes, metrics: {}, ...dictionary.resolve(samples) };
}

/** Passes each remainder on, or short-lived samples that average under a half would all vanish. */
function roundKeepingTotal(values: Float64Array): Float64Array {
  let remainder = 0;
  return values.map((value) => {
    if (Number.isInteger(value)) return value;
    const rounded = Math.round(value + remainder);
    remainder += value - rounded;
    return rounded;
  });
}

function addScaled(sum: Float64Array, values: Float64Array, weight: number): void {
  for (let i = 0; i < sum.length; i++) sum[i] += weight * values[i];
}

/** The snapshots that one of the merged sample types takes with one weight. */
interface Term {
  column: number;
  members: SnapshotSummary[];
}

/** A counter has no weight but at the ends of a run, so most of its columns are never decoded. */
function termsByWeight(
  summaries: SnapshotSummary[],
  sampleTypes: SampleType[],
): Map<number, Term[]> {
  const isRestart = (a: SnapshotSummary, b: SnapshotSummary): boolean => !!restartBetween(a, b);
  const terms = sampleTypes.flatMap(({ type }, column) => {
    const weights = rangeWeights(summaries, type, isRestart);
    const groups = groupBy(summaries, ({ id }) => weights.get(id) ?? 0);
    groups.delete(0);
    return [...groups].map(([weight, members]) => ({ weight, column, members }));
  });
  return groupBy(terms, ({ weight }) => weight);
}
