import type { SnapshotSummary } from '@/lib/profile/series/summary';
import { refreshRestarts } from './restarts';
import { rebuildRollups } from './rollups';
import { recountSeries } from './series';
import { withdrawSnapshot } from '../segments/withdraw';
import { changeService } from '../services';
import { getSummary } from './rows';
import type { Db, Store } from '../store';

export type SnapshotChanges = Partial<Pick<SnapshotSummary, 'capturedAt' | 'instance' | 'version'>>;

export async function updateSnapshot(
  store: Store,
  id: string,
  changes: SnapshotChanges,
): Promise<SnapshotSummary> {
  const before = await getSummary(store, id);
  const { capturedAt = before.capturedAt, instance = before.instance } = changes;
  const timeSource = capturedAt === before.capturedAt ? before.timeSource : 'corrected';
  await changeService(store, before.serviceId, async (db) => {
    await withdrawSnapshot(db, id);
    await db.snapshot.updateMany({ where: { id }, data: { ...changes, timeSource } });
    await refreshAround(db, before);
    await refreshAround(db, { ...before, capturedAt, instance });
  });
  return getSummary(store, id);
}

export async function deleteSnapshot(store: Store, id: string): Promise<void> {
  const summary = await getSummary(store, id);
  await changeService(store, summary.serviceId, async (db) => {
    const row = await db.snapshot.findUnique({
      where: { id },
      select: { fileId: true, keyframeId: true },
    });
    await withdrawSnapshot(db, id);
    await db.snapshot.deleteMany({ where: { id } });
    if (row?.fileId)
      await db.file.deleteMany({ where: { id: row.fileId, snapshots: { none: {} } } });
    await db.keyframe.deleteMany({ where: { id: row?.keyframeId ?? '', snapshots: { none: {} } } });
    const data = { removedSinceCompaction: { increment: 1 } };
    await db.service.updateMany({ where: { id: summary.serviceId }, data });
    await refreshAround(db, summary);
  });
}

async function refreshAround(db: Db, summary: SnapshotSummary): Promise<void> {
  const { serviceId, instance, capturedAt } = summary;
  await recountSeries(db, serviceId, instance);
  await rebuildRollups(db, serviceId, instance, capturedAt);
  await refreshRestarts(db, [summary]);
}
