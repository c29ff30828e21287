import { groupBy } from '@/lib/util/collections';
import { changeService } from '../services';
import { UNPINNED } from '../snapshots/expiry';
import { recountSeries } from '../snapshots/series';
import { batches, type Store } from '../store';

// Snapshots that were fetched from the archive stay in the database while their segment is held.

/** What a snapshot's row and its index entries take, apart from its blobs. */
export const ROW_BYTES = 900;

const HELD = { heldAt: { not: null } };

export async function heldBytes(store: Store): Promise<number> {
  const { _sum } = await store.db.segment.aggregate({ where: HELD, _sum: { heldBytes: true } });
  return _sum.heldBytes ?? 0;
}

export async function renewHolds(store: Store, ids: string[]): Promise<void> {
  for (const batch of batches(ids)) {
    const where = { id: { in: batch }, ...HELD };
    await store.db.segment.updateMany({ where, data: { heldAt: Date.now() } });
  }
}

/** Lets go of segments that were last read before `idleSince`, oldest first, until `keptBytes` is met. */
export async function releaseHeld(
  store: Store,
  { idleSince, keptBytes }: { idleSince: number; keptBytes: number },
): Promise<void> {
  let excess = (await heldBytes(store)) - keptBytes;
  const isIdle = { heldAt: { lt: idleSince } };
  const idle = await store.db.segment.findMany({
    where: isIdle,
    orderBy: { heldAt: 'asc' },
    select: { id: true, serviceId: true, instance: true, heldBytes: true },
  });
  const going = idle.filter(({ heldBytes }) => (excess -= heldBytes) + heldBytes >= 0);
  for (const group of groupBy(going, (row) => `${row.serviceId} ${row.instance}`).values()) {
    const { serviceId, instance } = group[0];
    for (const batch of batches(group, 20)) {
      await changeService(store, serviceId, async (db) => {
        for (const { id } of batch) {
          const data = { heldAt: null, heldBytes: 0 };
          const { count } = await db.segment.updateMany({ where: { id, ...isIdle }, data });
          if (count === 0) continue;
          const where = { serviceId, segmentId: id, isFetched: true };
          const removed = await db.snapshot.deleteMany({ where: { ...where, ...UNPINNED } });
          // A view that was saved meanwhile has made the rest ordinary snapshots again.
          await db.snapshot.updateMany({ where, data: { isFetched: null } });
          await db.service.updateMany({
            where: { id: serviceId },
            data: { removedSinceCompaction: { increment: removed.count } },
          });
        }
        await db.keyframe.deleteMany({ where: { serviceId, snapshots: { none: {} } } });
        await recountSeries(db, serviceId, instance);
      });
    }
  }
}
