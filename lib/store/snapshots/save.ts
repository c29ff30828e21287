import { groupBy } from '@/lib/util/collections';
import { totalsOf, type GoroutineList, type Snapshot } from '@/lib/profile/model';
import type { ArrivalMethod, SnapshotSummary } from '@/lib/profile/series/summary';
import { appendChunk, loadDictionary } from './dictionaries';
import type { Blob } from '../encoding/blob';
import type { Dictionary } from '../encoding/dictionary';
import { KnownEntries } from '../encoding/known-entries';
import { encodeDetail, encodeGoroutines, type OrderedSamples } from '../encoding/samples';
import { ensureFile, type PackedFile } from './files';
import type { Snapshot as SnapshotRow } from '../generated/sqlite/client';
import { newId } from '../ids';
import { encodeAlone, encodeInSeries } from './keyframes';
import { extendRestarts } from './restarts';
import { extendRollups, extendSeries } from './extend';
import { withEnding } from './snapshot-id';
import { changeService } from '../services';
import { SUMMARY_SQL, toSummary, type SummaryRow } from './rows';
import { batches, insertRow, type Db, type RunSql, type Store } from '../store';

/** Bounds how long one transaction keeps other writers waiting. */
const SNAPSHOTS_A_TRANSACTION = 50;

const SELECT_SUMMARY = `SELECT ${SUMMARY_SQL} FROM "Snapshot"`;
const FIND_BY_ID = `${SELECT_SUMMARY} WHERE "id" = $1`;
const FIND_IN_FILE = `${SELECT_SUMMARY}
  WHERE "fileId" = $1 AND "fileIndex" = $2 AND "instance" = $3 AND "givenAt" BETWEEN $4 AND $5
  LIMIT 1`;

export interface NewSnapshot {
  /** A new one unless given. One that is taken makes the snapshot a duplicate. */
  id?: string;
  snapshot: Snapshot;
  instance: string;
  version: string;
  capturedAt: number;
  timeSource: string;
  origin: ArrivalMethod;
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

type Intern = (item: NewSnapshot) => Promise<OrderedSamples>;

/** Resolves once all are durable, with a result for each in the same order. */
export async function saveSnapshots(
  store: Store,
  serviceId: string,
  snapshots: NewSnapshot[],
): Promise<SavedSnapshot[]> {
  const saved: SavedSnapshot[] = [];
  try {
    for (const batch of batches(snapshots, SNAPSHOTS_A_TRANSACTION)) {
      const save = (db: Db, epoch: number): Promise<SavedSnapshot[]> =>
        saveBatch(store, db, serviceId, epoch, batch);
      const isEdit = batch.some(({ origin }) => origin === 'upload');
      saved.push(...(await changeService(store, serviceId, save, { isEdit })));
    }
  } catch (error) {
    // The caches may hold entries that were rolled back.
    store.dictionaries.delete(serviceId);
    store.knownEntries.delete(serviceId);
    throw error;
  }
  return saved;
}

async function saveBatch(
  store: Store,
  db: Db,
  serviceId: string,
  epoch: number,
  batch: NewSnapshot[],
): Promise<SavedSnapshot[]> {
  const cached = store.knownEntries.get(serviceId);
  const known = cached?.epoch === epoch ? cached : new KnownEntries(epoch);
  let dictionary: Dictionary | undefined;
  const open = async (): Promise<Dictionary> =>
    (dictionary ??= await loadDictionary(store, serviceId, db));
  // An upload can be large, and is seldom followed by its like.
  const intern: Intern = async ({ snapshot, upload }) =>
    upload ? (await open()).intern(snapshot) : known.intern(snapshot, open);

  const sql = store.sqlIn(db);
  const saved: SavedSnapshot[] = [];
  for (const item of batch) saved.push(await saveOne(sql, serviceId, intern, item));
  if (dictionary?.hasUnstoredEntries) await appendChunk(sql, serviceId, dictionary);
  // Both may have grown, and are measured again.
  if (dictionary) store.dictionaries.set(serviceId, dictionary);
  store.knownEntries.set(serviceId, known);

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
  sql: RunSql,
  serviceId: string,
  intern: Intern,
  item: NewSnapshot,
): Promise<SavedSnapshot> {
  const { snapshot, upload, ...fields } = item;
  const { instance } = fields;
  const time = Math.round(fields.capturedAt);
  const fileId = upload ? await ensureFile(sql, serviceId, upload.file) : null;
  const span = upload?.isUndated
    ? [-Number.MAX_SAFE_INTEGER, Number.MAX_SAFE_INTEGER]
    : [time, time];
  const [earlier] = [
    ...(fields.id ? await sql<SummaryRow>(FIND_BY_ID, [fields.id]) : []),
    ...(upload
      ? await sql<SummaryRow>(FIND_IN_FILE, [fileId, upload.index, instance, ...span])
      : []),
  ];
  if (earlier) return { summary: toSummary(earlier), duplicate: true };

  const { kind, capturedAt, stacks, traits, sampleStacks, sampleTraits, values, ...rest } =
    snapshot;
  const { goroutines, detail, ...info } = rest;
  const { samples, order } = await intern(item);
  const extra = detail === undefined ? null : encodeDetail(detail);
  const row: Omit<SnapshotRow, 'segmentId' | 'isFetched'> = {
    instance,
    version: fields.version,
    timeSource: fields.timeSource,
    origin: fields.origin,
    id: fields.id ?? withEnding(newId(), { serviceId, instance, kind, capturedAt: time }),
    serviceId,
    kind,
    capturedAt: time,
    givenAt: time,
    totals: JSON.stringify(totalsOf(snapshot)),
    info: JSON.stringify(info),
    fileName: upload?.name ?? null,
    fileId,
    fileIndex: upload?.index ?? null,
    goroutines: goroutines ? encodeInOrder(goroutines, order, sampleStacks.length) : extra,
    ...(upload
      ? encodeAlone(samples)
      : await encodeInSeries(sql, { serviceId, instance, kind }, samples)),
  };
  await insertRow(sql, 'Snapshot', row);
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
