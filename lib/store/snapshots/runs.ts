import type { SnapshotSummary } from '@/lib/profile/series/summary';
import { refreshRestarts } from './restarts';
import { withdrawSnapshot } from '../segments/withdraw';
import { changeService } from '../services';
import type { Store } from '../store';

/** For snapshots of one instance and kind, whose restart came to light after they were stored. */
export function moveToRun(store: Store, moved: SnapshotSummary[], run: string): Promise<void> {
  return changeService(store, moved[0].serviceId, async (db) => {
    const where = { id: { in: moved.map(({ id }) => id) } };
    for (const row of await db.snapshot.findMany({ where, select: { id: true, info: true } })) {
      await withdrawSnapshot(db, row.id);
      const info = JSON.stringify({ ...(JSON.parse(row.info) as object), run });
      await db.snapshot.updateMany({ where: { id: row.id }, data: { info } });
    }
    await refreshRestarts(db, moved);
    // What threads have cached of a service's snapshots, their runs included, goes with the epoch.
    const data = { dictionaryEpoch: { increment: 1 } };
    await db.service.updateMany({ where: { id: moved[0].serviceId }, data });
  });
}
