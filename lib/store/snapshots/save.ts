import { groupBy } from '@/lib/util/collections';
import { totalsOf, type GoroutineList, type Snapshot } from '@/lib/profile/model';
import type { Origin, SnapshotSummary } from '@/lib/profile/series/summary';
import { appendChunk, loadDictionary } from './dictionaries';
import type { Blob } from '../encoding/blob';
import type { Dictionary } from '../encoding/dictionary';
import { encodeDetail, encodeGoroutines } from '../encoding/samples';
import { ensureFile, type PackedFile } from './files';
import type { Snapshot as SnapshotRow } from '../generated/sqlite/client';
import { newId } from '../ids';
import { encodeAlone, encodeInSeries } from './keyframes';
import { extendRestarts } from './restarts';
import { extendRollups, extendSeries } from './extend';
import { changeService } from '../services';
import { SUMMARY_COLUMNS, toSummary } from './rows';
import { batches, type Db, type RunSql, type Store } from '../store';

/** Bounds how long one transaction keeps other writers waiting. */
const SNAPSHOTS_A_TRANSACTION = 50;

export interface NewSnapshot {
  /** A new one unless given. Saving one that is taken is a unique violation. */
  id?: string;
  snapshot: Snapshot;
  instance: string;
  version: string;
  capturedAt: number;
  timeSource: string;
  origin: Origin;
  upload?: {
    file: PackedFile;
    name: string | null;
    /** The snapshot's place in the file. */
    index: number;
    /** Nothing dated the file, so the same bytes at any time are this snapshot again. */
    isUndated: boolean;
  };
}

export interface SavedSnapshot {
  summary: SnapshotSummary;
  /** It was there already, and `summary` is the earlier copy. */
  duplicate: boolean;
}

/** Resolves once all are durable, with a result for each in the same order. */
export async function saveSnapshots(
  store: Store,
  serviceId: string,
  snapshots: NewSnapshot[],
): Promise<SavedSnapshot[]> {
  const saved: SavedSnapshot[] = [];
  try {
    for (const batch of batches(snapshots, SNAPSHOTS_A_TRANSACTION)) {
      const save = (db: Db): Promise<SavedSnapshot[]> => saveBatch(store, db, serviceId, batch);
      const isEdit = batch.some(({ origin }) => origin === 'upload');
      saved.push(...(await changeService(store, serviceId, save, { isEdit })));
    }
  } catch (error) {
    // The cached dictionary may hold entries that were rolled back.
    store.dictionaries.delete(serviceId);
    throw error;
  }
  return saved;
}

async function saveBatch(
  store: Store,
  db: Db,
  serviceId: string,
  batch: NewSnapshot[],
): Promise<SavedSnapshot[]> {
  const dictionary = await loadDictionary(store, serviceId, db);
  const sql = store.sqlIn(db);
  const saved: SavedSnapshot[] = [];
  for (const item of batch) saved.push(await saveOne(db, sql, serviceId, dictionary, item));
  if (dictionary.hasUnstoredEntries) await appendChunk(db, serviceId, dictionary);

  const added = saved.filter(({ duplicate }) => !duplicate).map(({ summary }) => summary);
  for (const ofInstance of groupBy(added, ({ instance }) => instance).values()) {
    await extendSeries(sql, ofInstance);
    await extendRollups(sql, ofInstance);
    for (const ofKind of groupBy(ofInstance, ({ kind }) => kind).values()) {
      await extendRestarts(db, sql, ofKind);
    }
  }
  return saved;
}

async function saveOne(
  db: Db,
  sql: RunSql,
  serviceId: string,
  dictionary: Dictionary,
  { snapshot, upload, ...fields }: NewSnapshot,
): Promise<SavedSnapshot> {
  const { instance } = fields;
  const time = Math.round(fields.capturedAt);
  const fileId = upload ? await ensureFile(db, serviceId, upload.file) : null;
  if (upload) {
    const givenAt = upload.isUndated ? undefined : time;
    const earlier = await db.snapshot.findFirst({
      where: { fileId, fileIndex: upload.index, instance, givenAt },
      select: SUMMARY_COLUMNS,
    });
    if (earlier) return { summary: toSummary(earlier), duplicate: true };
  }

  const { kind, capturedAt, stacks, traits, sampleStacks, sampleTraits, values, ...rest } =
    snapshot;
  const { goroutines, detail, ...info } = rest;
  const { samples, order } = dictionary.intern(snapshot);
  const extra = detail === undefined ? null : encodeDetail(detail);
  const row: SnapshotRow = {
    ...fields,
    id: fields.id ?? newId(),
    serviceId,
    kind,
    capturedAt: time,
    givenAt: time,
    totals: JSON.stringify(totalsOf(snapshot)),
    info: JSON.stringify(info),
    fileName: upload?.name ?? null,
    segmentId: null,
    isFetched: null,
    fileId,
    fileIndex: upload?.index ?? null,
    goroutines: goroutines ? encodeInOrder(goroutines, order, sampleStacks.length) : extra,
    ...(upload
      ? encodeAlone(samples)
      : await encodeInSeries(db, sql, { serviceId, instance, kind }, samples)),
  };
  // Prisma keeps the query plan of a create, but compiles a createMany anew each time.
  await db.snapshot.create({ data: row, select: { id: true } });
  return { summary: toSummary(row), duplicate: false };
}

/** Storing reorders the samples that the goroutines point to. */
function encodeInOrder(goroutines: GoroutineList, order: Uint32Array, sampleCount: number): Blob {
  const positions = new Uint32Array(sampleCount);
  order.forEach((sample, position) => (positions[sample] = position));
  return encodeGoroutines({
    ...goroutines,
    samples: goroutines.samples.map((sample) => positions[sample]),
  });
}
