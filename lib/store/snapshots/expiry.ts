import { kindsWith } from '@/lib/profile/kinds';
import { periodStart } from '@/lib/profile/series/timeline';
import type { Prisma } from '../generated/sqlite/client';
import { recordDropped } from '../segments/state';
import { LONG_PERIOD_MS, SHORT_PERIOD_MS } from './rollups';
import { recountSeries } from './series';
import { changeService } from '../services';
import { batches, type Store } from '../store';

export const UNPINNED = { pins: { none: {} }, oomKillPins: { none: {} } } as const;

/** Uploads and pinned snapshots never expire. Those fetched from the archive go when it lets go. */
export const EXPIRABLE = { origin: { not: 'upload' }, isFetched: null, ...UNPINNED } as const;

/** Prometheus keeps its own figures, so they need no copy. */
const NEEDS_COPY = { segmentId: null, origin: { not: 'prometheus' } } as const;

const THINNED_KINDS: string[] = kindsWith('isGauge');

/** Before `before`, one snapshot stays in each `keepOneInMs`. With 0, none does. */
export interface Tier {
  before: number;
  keepOneInMs: number;
}

export interface ExpiryPolicy {
  /** Oldest first. */
  tiers: Tier[];
  /** The same, for figures that were read from Prometheus. */
  prometheusTiers: Tier[];
  /** What becomes of a snapshot that has no copy in the archive. Absent where there is no archive. */
  unarchived?: 'keep' | 'report';
}

interface AgedRow {
  kind: string;
  origin: string;
  capturedAt: number;
}

function removable(unarchived: ExpiryPolicy['unarchived']): Prisma.SnapshotWhereInput {
  return unarchived === 'keep' ? { ...EXPIRABLE, NOT: NEEDS_COPY } : EXPIRABLE;
}

/** Returns how many snapshots went. */
export async function expireSnapshots(
  store: Store,
  serviceId: string,
  policy: ExpiryPolicy,
): Promise<number> {
  const tiers = [...policy.tiers, ...policy.prometheusTiers];
  const youngest = Math.max(...tiers.map(({ before }) => before));
  const instances = await store.db.series.groupBy({
    by: ['instance'],
    where: { serviceId, firstAt: { lt: youngest } },
  });
  let removed = 0;
  for (const { instance } of instances) {
    const old = await store.db.snapshot.findMany({
      where: { serviceId, instance, capturedAt: { lt: youngest }, ...removable(policy.unarchived) },
      orderBy: { capturedAt: 'asc' },
      select: { id: true, kind: true, origin: true, capturedAt: true },
    });
    const expired = old.filter(expiredUnder(policy));
    for (const batch of batches(expired)) removed += await remove(store, serviceId, batch, policy);
    if (expired.length === 0) continue;
    await changeService(store, serviceId, async (db) => {
      await db.keyframe.deleteMany({ where: { serviceId, snapshots: { none: {} } } });
      await recountSeries(db, serviceId, instance);
    });
  }
  return removed;
}

/** A filter for snapshots in order of time. The first of each cell stays, so a rerun is a no-op. */
function expiredUnder(policy: ExpiryPolicy): (row: AgedRow) => boolean {
  const lastCell = new Map<string, number>();
  return ({ kind, origin, capturedAt }) => {
    // Prometheus's figures have cells of their own, so that they displace no polled ones.
    const [tiers, series] =
      origin === 'prometheus' ? [policy.prometheusTiers, origin] : [policy.tiers, kind];
    const keepOneInMs = tiers.find(({ before }) => capturedAt < before)?.keepOneInMs;
    if (keepOneInMs === 0) return true;
    if (!keepOneInMs || !THINNED_KINDS.includes(kind)) return false;
    const cell = periodStart(capturedAt, keepOneInMs);
    const isTaken = lastCell.get(series) === cell;
    lastCell.set(series, cell);
    return isTaken;
  };
}

function remove(
  store: Store,
  serviceId: string,
  batch: { id: string; capturedAt: number }[],
  { unarchived }: ExpiryPolicy,
): Promise<number> {
  const thinnedBefore = batch[batch.length - 1].capturedAt + 1;
  return changeService(store, serviceId, async (db) => {
    // One of them may have been pinned or corrected since it was listed.
    const where = { id: { in: batch.map(({ id }) => id) }, ...removable(unarchived) };
    if (unarchived === 'report') {
      const select = { capturedAt: true };
      const lost = await db.snapshot.findMany({ where: { ...where, AND: NEEDS_COPY }, select });
      await recordDropped(db, serviceId, lost);
    }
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

/** Totals, restarts and findings stay, whatever their age, for as long as a snapshot that they cover does, here or in the archive. */
export async function expireTotals(
  store: Store,
  before: { short: number; long: number },
): Promise<void> {
  for (const { id } of await store.db.service.findMany({ select: { id: true } })) {
    const where = { serviceId: id };
    const archived = await store.db.archivedSeries.aggregate({ where, _min: { firstAt: true } });
    const long = Math.min(before.long, archived._min.firstAt ?? Infinity);
    const cutoffs = [
      [SHORT_PERIOD_MS, before.short],
      [LONG_PERIOD_MS, long],
    ];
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
      DELETE FROM "Restart" WHERE "serviceId" = ${id} AND "at" < ${long} AND NOT EXISTS (
        SELECT 1 FROM "Snapshot" s
        WHERE s."serviceId" = "Restart"."serviceId" AND s."capturedAt" = "Restart"."at")`;
    await store.db.$executeRaw`
      DELETE FROM "Finding"
      WHERE "serviceId" = ${id} AND "lastSeenAt" < ${long} AND NOT "expected" AND NOT EXISTS (
        SELECT 1 FROM "Snapshot" s
        WHERE s."serviceId" = "Finding"."serviceId"
          AND s."capturedAt" BETWEEN "Finding"."firstSeenAt" AND "Finding"."lastSeenAt")`;
    await store.db.oomKill.deleteMany({ where: { ...where, at: { lt: long } } });
    await store.db.segment.deleteMany({
      where: { ...where, isLost: true, heldAt: null, lastAt: { lt: before.long } },
    });
  }
}

/** The time before which `share` of the expirable snapshots lie. Null when there are none. */
export async function oldestShareEnds(
  store: Store,
  share: number,
  unarchived: ExpiryPolicy['unarchived'],
): Promise<number | null> {
  const where = removable(unarchived);
  const count = await store.db.snapshot.count({ where });
  const last = await store.db.snapshot.findFirst({
    where,
    orderBy: { capturedAt: 'asc' },
    skip: Math.floor(count * share),
    select: { capturedAt: true },
  });
  return last && last.capturedAt + 1;
}
