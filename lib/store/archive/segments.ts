import { answersFor } from '../segments/columns';
import type { Segment } from '../generated/sqlite/client';
import { idEnding } from '../snapshots/snapshot-id';
import { changeService } from '../services';
import type { Db, Store } from '../store';
import type { SegmentHeader } from './format';
import { recountArchived } from '../segments/recount';

// The index of the archive: a row for each object in the bucket.

/** What finds a segment in the bucket. */
export type SegmentRef = Pick<Segment, 'id' | 'folderId' | 'firstAt' | 'size'>;

export const REF_COLUMNS = { id: true, folderId: true, firstAt: true, size: true } as const;

/**
 * A crash can leave a snapshot in two segments. It belongs to the one that its row names, so a
 * segment answers for those of its own that are neither withdrawn nor here under another name.
 */
export async function findOwn(
  db: Db,
  segmentId: string,
  { snapshots }: SegmentHeader,
  withdrawn: string[],
): Promise<{ place: number; at: number; isHere: boolean }[]> {
  const rows = await db.snapshot.findMany({
    where: { id: { in: snapshots.map(([id]) => id) } },
    select: { id: true, segmentId: true },
  });
  const owners = new Map(rows.map((row) => [row.id, row.segmentId]));
  return snapshots.flatMap(([id, at], place) => {
    const isHere = owners.has(id);
    const isOwn = isHere ? owners.get(id) === segmentId : !withdrawn.includes(id);
    return isOwn ? { place, at, isHere } : [];
  });
}

/** Call with the service locked, and `recountArchived` afterwards. */
export async function indexSegment(
  db: Db,
  { id, ...place }: Pick<Segment, 'id' | 'serviceId' | 'folderId' | 'size'>,
  header: SegmentHeader,
  withdrawn: string[],
): Promise<void> {
  const { instance, kind, version, snapshots } = header;
  const own = await findOwn(db, id, header, withdrawn);
  const old = await db.segment.findUnique({ where: { id }, select: { withdrawn: true } });
  const row = {
    ...place,
    ...answersFor(own.map(({ at }) => at)),
    instance,
    kind,
    version,
    firstAt: snapshots[0][1],
    lastAt: snapshots[snapshots.length - 1][1],
    isLost: false,
    // Empty text, unlike null, takes back what the folder's record says.
    withdrawn: withdrawn.length > 0 || old?.withdrawn ? withdrawn.join(' ') : old?.withdrawn,
    idEndings: [...new Set(snapshots.map(([snapshotId]) => idEnding(snapshotId)))].join(' '),
  };
  if (old) await db.segment.updateMany({ where: { id }, data: row });
  else await db.segment.create({ data: { id, ...row }, select: { id: true } });
}

export async function listSegmentIds(
  store: Store,
  folder: { id: string; serviceId: string },
): Promise<Set<string>> {
  const where = { serviceId: folder.serviceId, folderId: folder.id, isLost: false };
  const rows = await store.db.segment.findMany({ where, select: { id: true } });
  return new Set(rows.map(({ id }) => id));
}

/** The bucket no longer has these. What the database kept of them is archived anew. */
export async function markLost(store: Store, ids: string[]): Promise<void> {
  for (const id of ids) {
    const segment = await store.db.segment.findUnique({ where: { id } });
    if (!segment) continue;
    const { serviceId } = segment;
    const change = async (db: Db): Promise<void> => {
      const where = { serviceId, segmentId: id, isFetched: null };
      const kept = await db.snapshot.updateMany({ where, data: { segmentId: null } });
      const data = { isLost: true, count: Math.max(0, segment.count - kept.count) };
      await db.segment.updateMany({ where: { id, isLost: false }, data });
      await recountArchived(db, segment);
    };
    await changeService(store, serviceId, change, { isEdit: false });
  }
}
