import type { SnapshotSummary } from '@/lib/profile/series/summary';
import { groupBy } from '@/lib/util/collections';
import { UserError } from '@/lib/util/errors';
import type { Dictionary } from '../encoding/dictionary';
import { addAt, decodeSamples } from '../encoding/samples';
import { findSamples, loadKeyframes } from './load';
import { batches, type Store } from '../store';
import { FEWEST_SUMMED, findSums, SUM_PERIODS_MS } from './sum-periods';

/** The snapshots to add up for one sample type, by id, and their sum by dictionary position. */
export interface Addition {
  type: string;
  left: Map<string, SnapshotSummary>;
  sum: Float64Array;
}

/**
 * Moves each addition's snapshots from `left` into `sum`. Whole numbers add up exactly, so the
 * result is the same whichever stored sums there are.
 */
export async function addUp(
  store: Store,
  serviceId: string,
  dictionary: Dictionary,
  additions: Addition[],
): Promise<void> {
  for (const periodMs of SUM_PERIODS_MS) {
    const wanted = stillLeft(additions);
    const period = { serviceId, periodMs };
    for await (const sums of findSums(store, period, 'samples', wanted, FEWEST_SUMMED)) {
      for (const { ids, types, dictionaryEpoch, blob } of sums) {
        const served = additions.filter(
          ({ type, left }) => types.includes(type) && ids.every((id) => left.has(id)),
        );
        if (served.length === 0 || dictionaryEpoch !== dictionary.epoch) continue;
        const terms = served.map(({ type, sum }) => ({ column: types.indexOf(type), sum }));
        if (!add(dictionary, blob, terms, 1)) continue;
        for (const { left } of served) for (const id of ids) left.delete(id);
      }
    }
  }
  for (const batch of batches(stillLeft(additions), 200)) {
    await addSnapshots(store, dictionary, additions, batch);
  }
}

function stillLeft(additions: Addition[]): SnapshotSummary[] {
  const all = new Set<SnapshotSummary>();
  for (const { left } of additions) for (const summary of left.values()) all.add(summary);
  return [...all];
}

/** A stored column, and the sum that it goes into. */
interface Term {
  column: number;
  sum: Float64Array;
}

/** Adds nothing, and gives false, when the dictionary has shed an entry of the blob. */
function add(dictionary: Dictionary, blob: Uint8Array, terms: Term[], times: number): boolean {
  const columns = [...new Set(terms.map(({ column }) => column))].sort((a, b) => a - b);
  const { ids, values } = decodeSamples(blob, columns);
  const positions = dictionary.findPositions(ids);
  if (!positions) return false;
  for (const { column, sum } of terms)
    addAt(sum, positions, values[columns.indexOf(column)], times);
  return true;
}

/** A keyframe is decoded once, and added as often as snapshots rest on it. */
async function addSnapshots(
  store: Store,
  dictionary: Dictionary,
  additions: Addition[],
  summaries: SnapshotSummary[],
): Promise<void> {
  const rows = await findSamples(
    store,
    summaries.map(({ id }) => id),
  );
  if (rows.length < summaries.length) throw rangeExpired();
  const keyframes = await loadKeyframes(store, rows);
  const columnsOf = (id: string): number[] =>
    additions.map(
      ({ type, left }) => left.get(id)?.sampleTypes.findIndex((own) => own.type === type) ?? -1,
    );
  for (const alike of groupBy(rows, (row) => `${row.keyframeId} ${columnsOf(row.id)}`).values()) {
    const terms = columnsOf(alike[0].id)
      .map((column, i) => ({ column, sum: additions[i].sum }))
      .filter(({ column }) => column >= 0);
    const keyframe = keyframes.get(alike[0].keyframeId);
    const isWhole =
      alike.every(({ samples }) => add(dictionary, samples, terms, 1)) &&
      (!keyframe || add(dictionary, keyframe, terms, alike.length));
    if (!isWhole) throw rangeExpired();
  }
  for (const { left } of additions) for (const { id } of rows) left.delete(id);
}

function rangeExpired(): UserError {
  return new UserError('gone', 'Part of the range expired while it was being read. Try again.');
}
