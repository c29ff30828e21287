import { groupBy } from '@/lib/util/collections';
import type { SnapshotSummary } from '@/lib/profile/series/summary';
import { mergePoints, periodStart, pointOf, type Point } from '@/lib/profile/series/timeline';
import { listSummaries } from './rows';
import type { Db, Store } from '../store';

export const SHORT_PERIOD_MS = 10 * 60_000;
export const LONG_PERIOD_MS = 2 * 3_600_000;

export interface RollupRange {
  serviceId: string;
  instance?: string;
  from: number;
  to: number;
}

function within(
  { serviceId, instance, from, to }: RollupRange,
  periodMs: number,
): { serviceId: string; instance?: string; periodMs: number; start: { gte: number; lte: number } } {
  return { serviceId, instance, periodMs, start: { gte: periodStart(from, periodMs), lte: to } };
}

export async function listRollups(
  store: Store,
  range: RollupRange,
  periodMs: number,
): Promise<{ instance: string; point: Point }[]> {
  const rows = await store.db.rollup.findMany({
    where: within(range, periodMs),
    orderBy: { start: 'asc' },
    select: { instance: true, data: true },
  });
  return rows.map(({ instance, data }) => ({ instance, point: JSON.parse(data) as Point }));
}

/** How many snapshots ever arrived in the periods that the range touches. */
export async function countRolledUp(
  store: Store,
  range: RollupRange,
  periodMs: number,
): Promise<number> {
  const where = within(range, periodMs);
  const { _sum } = await store.db.rollup.aggregate({ where, _sum: { count: true } });
  return _sum.count ?? 0;
}

/** `added` are all of one instance. */
export async function extendRollups(
  db: Db,
  added: SnapshotSummary[],
  periods: number[] = [SHORT_PERIOD_MS, LONG_PERIOD_MS],
): Promise<void> {
  const { serviceId, instance } = added[0];
  for (const periodMs of periods) {
    const groups = groupBy(added, ({ capturedAt }) => periodStart(capturedAt, periodMs));
    for (const [start, group] of groups) {
      const key = { serviceId, periodMs, start, instance };
      const old = await db.rollup.findUnique({ where: { serviceId_periodMs_start_instance: key } });
      const points = group.map(pointOf);
      if (old) points.unshift(JSON.parse(old.data) as Point);
      // A rollup outlives its snapshots, so it must not name them.
      const { snapshots, ...point } = points.reduce(mergePoints);
      const row = { count: (old?.count ?? 0) + group.length, data: JSON.stringify(point) };
      if (old) await db.rollup.updateMany({ where: key, data: row });
      else await db.rollup.create({ data: { ...key, ...row } });
    }
  }
}

/** A floor or a peak cannot be taken back, so the periods around `at` are summed up anew. */
export async function rebuildRollups(
  db: Db,
  serviceId: string,
  instance: string,
  at: number,
): Promise<void> {
  for (const periodMs of [SHORT_PERIOD_MS, LONG_PERIOD_MS]) {
    const start = periodStart(at, periodMs);
    await db.rollup.deleteMany({ where: { serviceId, periodMs, start, instance } });
    const filter = { instance, from: start, to: start + periodMs - 1 };
    const remaining = await listSummaries(db, serviceId, filter);
    if (remaining.length > 0) await extendRollups(db, remaining, [periodMs]);
  }
}
