import { groupBy } from '@/lib/util/collections';
import { Growable } from '@/lib/profile/growable';
import type { SnapshotSummary } from '@/lib/profile/series/summary';
import type { Dictionary, SampleData } from '../encoding/dictionary';
import { addAt, decodeSamples, type Samples } from '../encoding/samples';
import { decodeSnapshots, loadBlobs, type StoredSnapshot } from './load';
import { SUMMARY_SQL, toSummary, type SummaryRow } from './rows';
import { selectIn, type Store } from '../store';

/** In no set order, and without those that no longer exist. */
export async function findSummaries(store: Store, ids: string[]): Promise<SnapshotSummary[]> {
  const text = `SELECT ${SUMMARY_SQL} FROM "Snapshot" WHERE "id" IN (?)`;
  return (await selectIn<SummaryRow>(store.sql, text, [], ids)).map(toSummary);
}

/**
 * As `loadSnapshots`, for a reader that passes over many and keeps none. A snapshot's values hold
 * only until the next one is taken, may include zeros, and may lack the types that `wants` refuses.
 * Its `totals` are whole.
 */
export async function* scanSnapshots(
  store: Store,
  ids: string[],
  wants: (type: string) => boolean,
): AsyncGenerator<StoredSnapshot> {
  for await (const blobs of loadBlobs(store, ids)) {
    // A dump's goroutines point to its samples by place, so those must stay as they were stored.
    const plain = blobs.rows.filter((row) => row.keyframeId === null || row.goroutines);
    yield* decodeSnapshots({ ...blobs, rows: plain });
    const differences = blobs.rows
      .filter((row) => !plain.includes(row))
      .map((row) => {
        const summary = toSummary(row);
        const columns = summary.sampleTypes.flatMap(({ type }, i) => (wants(type) ? i : []));
        return { row, summary, columns };
      });
    const groups = groupBy(differences, ({ row, columns }) => `${row.keyframeId} ${columns}`);
    for (const group of groups.values()) {
      const [{ row, columns }] = group;
      const base = decodeSamples(blobs.keyframes.get(row.keyframeId)!, columns);
      const changes = group.map((each) => decodeSamples(each.row.samples, columns));
      const samplesOf = overlay(blobs.dictionary, base, changes);
      for (const [i, { summary }] of group.entries()) {
        const sampleTypes = columns.map((column) => summary.sampleTypes[column]);
        yield { ...summary, sampleTypes, ...samplesOf(i) };
      }
    }
  }
}

/** Returns a function that lays the nth change over the base, in arrays that all calls share. */
function overlay(
  dictionary: Dictionary,
  base: Samples,
  changes: Samples[],
): (index: number) => SampleData {
  const positions = new Growable(Uint32Array);
  // By position: its place among `positions`, plus one.
  const places = new Uint32Array(dictionary.size);
  const placesOf = ({ ids }: Samples): Uint32Array => {
    const own = dictionary.positionsOf(ids);
    for (let i = 0; i < own.length; i++) {
      if (places[own[i]] === 0) {
        positions.push(own[i]);
        places[own[i]] = positions.length;
      }
      own[i] = places[own[i]] - 1;
    }
    return own;
  };
  const [, ...changed] = [base, ...changes].map(placesOf);
  const values = base.values.map(() => new Float64Array(positions.length));
  const samples = dictionary.resolveAt(positions.view(), values);
  return (index) => {
    values.forEach((column, type) => {
      column.fill(0, base.ids.length).set(base.values[type]);
      addAt(column, changed[index], changes[index].values[type]);
    });
    return samples;
  };
}
