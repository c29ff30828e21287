import { kindsWith } from '@/lib/profile/kinds';
import { periodStart } from '@/lib/profile/series/timeline';
import type { Prisma } from '../generated/sqlite/client';
import { LONG_PERIOD_MS, SHORT_PERIOD_MS } from './rollups';
import { recountSeries } from './series';
import { changeService } from '../services';
import { batches, type Store } from '../store';

/** Uploads and pinned snapshots never expire. */
const EXPIRABLE = { origin: { not: 'upload' }, pins: { none: {} } } as const;

const THINNED_KINDS: string[] = kindsWith('isGauge');

/** Before `before`, one snapshot stays in each `keepOneInMs`. With 0, none does. */
export interface Tier {
  before: number;
  keepOneInMs: number;
}

/** `tiers` are oldest first. Returns how many snapshots went. */
export async function expireSnapshots(
  store: Store,
  serviceId: string,
  tiers: Tier[],
): Promise<number> {
  const youngest = Math.max(...tiers.map(({ before }) => before));
  const instances = await store.db.series.groupBy({
    by: ['instance'],
    where: { serviceId, firstAt: { lt: youngest } },
  });
  let removed = 0;
  for (const { instance } of instances) {
    const old = await store.db.snapshot.findMany({
      where: { serviceId, instance, capturedAt: { lt: youngest }, ...EXPIRABLE },
      orderBy: { capturedAt: 'asc' },
      select: { id: true, kind: true, capturedAt: true },
    });
    const expired = old.filter(expiredUnder(tiers));
    for (const batch of batches(expired)) removed += await remove(store, serviceId, batch);
    if (expired.length === 0) continue;
    await changeService(store, serviceId, async (db) => {
      await db.keyframe.deleteMany({ where: { serviceId, snapshots: { none: {} } } });
      await recountSeries(db, serviceId, instance);
    });
  }
  return removed;
}

/** A filter for snapshots in order of time. The first of each cell stays, so a rerun is a no-op. */
function expiredUnder(tiers: Tier[]): (row: { kind: string; capturedAt: number }) => boolean {
  const lastCell = new Map<string, number>();
  return ({ kind, capturedAt }) => {
    const keepOneInMs = tiers.find(({ before }) => capturedAt < before)?.keepOneInMs;
    if (keepOneInMs === 0) return true;
    if (!keepOneInMs || !THINNED_KINDS.includes(kind)) return false;
    const cell = periodStart(capturedAt, keepOneInMs);
    const isTaken = lastCell.get(kind) === cell;
    lastCell.set(kind, cell);
    return isTaken;
  };
}

function remove(
  store: Store,
  serviceId: string,
  batch: { id: string; capturedAt: number }[],
): Promise<number> {
  const thinnedBefore = batch[batch.length - 1].capturedAt + 1;
  return changeService(store, serviceId, async (db) => {
    // One of them may have been pinned since it was listed.
    const where: Prisma.SnapshotWhereInput = {
      id: { in: batch.map(({ id }) => id) },
      ...EXPIRABLE,
    };
    const { count } = await db.snapshot.deleteMany({ where });
    await db.service.updateMany({
      where: { id: serviceId },
      data: { removedSinceCompaction: { increment: count } },
    });
    await db.service.updateMany({
      where: { id: serviceId, thinnedBefore: { lt: thinnedBefore } },
      data: { thinnedBefore },
    });
    return count;
  });
}

/** Totals, restarts and findings stay, whatever their age, for as long as a snapshot that they cover does. */
export async function expireTotals(
  store: Store,
  before: { short: number; long: number },
): Promise<void> {
  const cutoffs = [
    [SHORT_PERIOD_MS, before.short],
    [LONG_PERIOD_MS, before.long],
  ];
  for (const { id } of await store.db.service.findMany({ select: { id: true } })) {
    for (const [periodMs, cutoff] of cutoffs) {
      await store.db.$executeRaw`
        DELETE FROM "Rollup"
        WHERE "serviceId" = ${id} AND "periodMs" = ${periodMs} AND "start" < ${cutoff - periodMs}
          AND NOT EXISTS (
            SELECT 1 FROM "Snapshot" s
            WHERE s."serviceId" = "Rollup"."serviceId" AND s."instance" = "Rollup"."instance"
              AND s."capturedAt" >= "Rollup"."start"
              AND s."capturedAt" < "Rollup"."start" + "Rollup"."periodMs")`;
    }
    await store.db.$executeRaw`
      DELETE FROM "Restart" WHERE "serviceId" = ${id} AND "at" < ${before.long} AND NOT EXISTS (
        SELECT 1 FROM "Snapshot" s
        WHERE s."serviceId" = "Restart"."serviceId" AND s."capturedAt" = "Restart"."at")`;
    await store.db.$executeRaw`
      DELETE FROM "Finding"
      WHERE "serviceId" = ${id} AND "lastSeenAt" < ${before.long} AND NOT "expected" AND NOT EXISTS (
        SELECT 1 FROM "Snapshot" s
        WHERE s."serviceId" = "Finding"."serviceId"
          AND s."capturedAt" BETWEEN "Finding"."firstSeenAt" AND "Finding"."lastSeenAt")`;
  }
}

/** The time before which `share` of the expirable snapshots lie. Null when there are none. */
export async function oldestShareEnds(store: Store, share: number): Promise<number | null> {
  const count = await store.db.snapshot.count({ where: EXPIRABLE });
  const last = await store.db.snapshot.findFirst({
    where: EXPIRABLE,
    orderBy: { capturedAt: 'asc' },
    skip: Math.floor(count * share),
    select: { capturedAt: true },
  });
  return last && last.capturedAt + 1;
}
