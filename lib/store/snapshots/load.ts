import { groupBy } from '@/lib/util/collections';
import { countsGoroutines, type Kind } from '@/lib/profile/kinds';
import type { Snapshot } from '@/lib/profile/model';
import type { SnapshotSummary } from '@/lib/profile/series/summary';
import { loadDictionary } from './dictionaries';
import type { Dictionary } from '../encoding/dictionary';
import { combineSamples, decodeDetail, decodeGoroutines, decodeSamples } from '../encoding/samples';
import { noSuchSnapshot, SUMMARY_SQL, toSummary, type SummaryRow } from './rows';
import { batches, selectIn, type Store } from '../store';

export type StoredSnapshot = Snapshot & SnapshotSummary;

/** Bounds the blobs in memory at once. */
const BLOBS_A_QUERY = 100;

export interface SamplesRow {
  id: string;
  keyframeId: string | null;
  samples: Uint8Array;
  goroutines: Uint8Array | null;
}

type BlobRow = SummaryRow & SamplesRow;

const SAMPLES_SQL = '"keyframeId", "samples", "goroutines" FROM "Snapshot" WHERE "id" IN (?)';

/** In no set order, and without those that no longer exist. */
export function findSamples(store: Store, ids: string[]): Promise<SamplesRow[]> {
  return selectIn(store.sql, `SELECT "id", ${SAMPLES_SQL}`, [], ids);
}

/** The blobs of the keyframes that rows refer to. */
export async function loadKeyframes(
  { sql }: Store,
  rows: { keyframeId: string | null }[],
): Promise<Map<string | null, Uint8Array>> {
  const ids = [...new Set(rows.flatMap(({ keyframeId }) => keyframeId ?? []))];
  const text = 'SELECT "id", "data" FROM "Keyframe" WHERE "id" IN (?)';
  const keyframes = await selectIn<{ id: string; data: Uint8Array }>(sql, text, [], ids);
  if (keyframes.length < ids.length) throw noSuchSnapshot('in this range');
  return new Map(keyframes.map(({ id, data }) => [id, data]));
}

/** Rows of one service, with all that decoding them takes. */
export interface Blobs {
  rows: BlobRow[];
  keyframes: Map<string | null, Uint8Array>;
  dictionary: Dictionary;
}

export async function* loadBlobs(store: Store, ids: string[]): AsyncGenerator<Blobs> {
  for (const batch of batches(ids, BLOBS_A_QUERY)) {
    const text = `SELECT ${SUMMARY_SQL}, ${SAMPLES_SQL}`;
    const all = await selectIn<BlobRow>(store.sql, text, [], batch);
    const keyframes = await loadKeyframes(store, all);
    for (const [serviceId, rows] of groupBy(all, (row) => row.serviceId)) {
      yield { rows, keyframes, dictionary: await loadDictionary(store, serviceId) };
    }
  }
}

/** One column holds whatever a kind has beyond its samples. */
function decodeExtra(kind: Kind, blob: Uint8Array): Pick<Snapshot, 'goroutines' | 'detail'> {
  return countsGoroutines(kind)
    ? { goroutines: decodeGoroutines(blob) }
    : { detail: decodeDetail(blob) };
}

export function* decodeSnapshots({
  rows,
  keyframes,
  dictionary,
}: Blobs): Generator<StoredSnapshot> {
  for (const [keyframeId, resting] of groupBy(rows, (row) => row.keyframeId)) {
    const keyframe = keyframes.get(keyframeId);
    const base = keyframe && decodeSamples(keyframe);
    for (const row of resting) {
      const own = decodeSamples(row.samples);
      const summary = toSummary(row);
      yield {
        ...summary,
        ...dictionary.resolve(base ? combineSamples(base, own, 1) : own),
        ...(row.goroutines && decodeExtra(summary.kind, row.goroutines)),
      };
    }
  }
}

/** In no set order, and without those that no longer exist. Call it from a worker task. */
export async function* loadSnapshots(store: Store, ids: string[]): AsyncGenerator<StoredSnapshot> {
  for await (const blobs of loadBlobs(store, ids)) yield* decodeSnapshots(blobs);
}

export async function loadSnapshot(store: Store, id: string): Promise<StoredSnapshot> {
  for await (const snapshot of loadSnapshots(store, [id])) return snapshot;
  throw noSuchSnapshot(id);
}
