import { createHash } from 'node:crypto';
import type { Kind } from '@/lib/profile/kinds';
import { periodStart } from '@/lib/profile/series/timeline';
import { Dictionary } from '../encoding/dictionary';
import type { Snapshot as SnapshotRow } from '../generated/sqlite/client';
import { SEGMENT_PERIOD_MS } from '../snapshots/snapshot-id';
import { changeService, getServiceById } from '../services';
import { loadDictionary } from '../snapshots/dictionaries';
import { loadKeyframes } from '../snapshots/load';
import { toSummary } from '../snapshots/rows';
import { batches, type Db, type Store } from '../store';
import { UNARCHIVED } from './due';
import { ensureFolder } from './folders';
import { encodeSegment, segmentIdOf, type SegmentContents, type SegmentHeader } from './format';
import { indexSegment, type SegmentRef } from './segments';
import { recountArchived, type SeriesKey } from '../segments/recount';
import { totalsByPeriod } from './totals';
import { transplant } from './transplant';

/** A period's polls at 10 s, and few enough ids for one query. */
const MOST_SNAPSHOTS = 720;

/** A segment is closed once its blobs pass this size, so that opening one snapshot stays quick. */
const FULL_BYTES = 8 * 1024 * 1024;

const ROWS_A_QUERY = 24;

/** What `recordSegment` needs, once the bucket is known to have the bytes. */
export interface PackedSegment extends SegmentRef {
  serviceId: string;
  header: SegmentHeader;
  /** Of each snapshot's row as it was packed, in the header's order. */
  fingerprints: string[];
}

/** The series' oldest unarchived snapshots within the times, as one object. Null if it has none. */
export async function packSegment(
  store: Store,
  { from, before, ...series }: SeriesKey & { from: number; before: number },
): Promise<{ segment: PackedSegment; bytes: Uint8Array } | null> {
  const rows = await loadRows(store, series, from, before);
  if (rows.length === 0) return null;
  const { serviceId, instance, version } = series;
  const [firstAt, lastAt] = [rows[0].capturedAt, rows[rows.length - 1].capturedAt];
  await ensureFolder(store, serviceId);
  const header: SegmentHeader = {
    service: (await getServiceById(store, serviceId)).name,
    instance,
    kind: series.kind as Kind,
    version,
    snapshots: rows.map(({ id, capturedAt }) => [id, capturedAt]),
    totals: totalsByPeriod(rows.map(toSummary)) as SegmentHeader['totals'],
    restarts: await store.db.restart.findMany({
      where: { ...series, at: { gte: firstAt, lte: lastAt } },
      orderBy: { at: 'asc' },
      select: { at: true, previousAt: true, previousVersion: true },
    }),
  };
  const bytes = encodeSegment(await contentsOf(store, header, rows));
  const ref = { id: segmentIdOf(bytes), folderId: serviceId, firstAt, size: bytes.length };
  return { bytes, segment: { ...ref, serviceId, header, fingerprints: rows.map(fingerprintOf) } };
}

async function loadRows(
  store: Store,
  series: SeriesKey,
  from: number,
  before: number,
): Promise<SnapshotRow[]> {
  const orderBy = [{ capturedAt: 'asc' as const }, { id: 'asc' as const }];
  const listed = await store.db.snapshot.findMany({
    where: { ...series, ...UNARCHIVED, capturedAt: { gte: from, lt: before } },
    orderBy,
    take: MOST_SNAPSHOTS,
    select: { id: true, capturedAt: true },
  });
  if (listed.length === 0) return [];
  const end = periodStart(listed[0].capturedAt, SEGMENT_PERIOD_MS) + SEGMENT_PERIOD_MS;
  const rows: SnapshotRow[] = [];
  let bytes = 0;
  const inPeriod = listed.filter(({ capturedAt }) => capturedAt < end);
  for (const batch of batches(inPeriod, ROWS_A_QUERY)) {
    const times = new Map(batch.map(({ id, capturedAt }) => [id, capturedAt]));
    const where = { id: { in: [...times.keys()] } };
    for (const row of await store.db.snapshot.findMany({ where, orderBy })) {
      // It may have been corrected since it was listed.
      const isSame = row.instance === series.instance && row.version === series.version;
      if (!isSame || row.capturedAt !== times.get(row.id)) continue;
      rows.push(row);
      bytes += row.samples.length + (row.goroutines?.length ?? 0);
      if (bytes >= FULL_BYTES) return rows;
    }
  }
  return rows;
}

async function contentsOf(
  store: Store,
  header: SegmentHeader,
  rows: SnapshotRow[],
): Promise<SegmentContents> {
  const keyframes = await loadKeyframes(store, rows);
  const stored = rows.map(({ samples, keyframeId, goroutines }) => ({
    samples,
    keyframe: keyframes.get(keyframeId),
    extra: goroutines ?? undefined,
  }));
  const own = new Dictionary(0);
  const moved = transplant(
    stored,
    header.kind,
    await loadDictionary(store, rows[0].serviceId),
    own,
  );
  const places = new Map<Uint8Array, number>([[own.takeChunk(), 0]]);
  const placeOf = (blob: Uint8Array): number =>
    places.get(blob) ?? places.set(blob, places.size).size - 1;
  const table = rows.map(({ origin, timeSource, givenAt, totals, info }, i) => ({
    origin,
    timeSource,
    givenAt,
    totals: JSON.parse(totals) as Record<string, unknown>,
    info: JSON.parse(info) as Record<string, unknown>,
    keyframe: moved[i].keyframe && placeOf(moved[i].keyframe),
    samples: placeOf(moved[i].samples),
    extra: moved[i].extra && placeOf(moved[i].extra),
  }));
  return { header, rows: table, blobs: [...places.keys()] };
}

/** Covers all that a correction or a binary's symbols can change. */
function fingerprintOf(row: SnapshotRow): string {
  const fields = JSON.stringify([row.capturedAt, row.instance, row.version, row.info]);
  return createHash('sha256').update(fields).update(row.samples).digest('base64');
}

/** Call only when the bucket's copy is verified: from now on retention may drop the snapshots. */
export async function recordSegment(store: Store, segment: PackedSegment): Promise<void> {
  const { id, serviceId, folderId, size, header, fingerprints } = segment;
  const packed = new Map(header.snapshots.map(([snapshotId], i) => [snapshotId, fingerprints[i]]));
  const record = async (db: Db): Promise<void> => {
    const outdated = new Set(packed.keys());
    let claimedCount = 0;
    for (const ids of batches([...packed.keys()], ROWS_A_QUERY)) {
      const rows = await db.snapshot.findMany({ where: { id: { in: ids } } });
      const same = rows.filter((row) => fingerprintOf(row) === packed.get(row.id));
      for (const row of same) outdated.delete(row.id);
      const claimed = same.filter((row) => row.segmentId === null).map((row) => row.id);
      await db.snapshot.updateMany({ where: { id: { in: claimed } }, data: { segmentId: id } });
      claimedCount += claimed.length;
    }
    // A replica that lost its lease may come second, when retention has dropped the rows.
    if (claimedCount === 0 && (await db.segment.count({ where: { id } }))) return;
    await indexSegment(db, { id, serviceId, folderId, size }, header, [...outdated]);
    await recountArchived(db, { ...header, serviceId });
  };
  await changeService(store, serviceId, record, { isEdit: false });
}
