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

/** A period's row, with `added` in it. */
export function rollUp(
  added: SnapshotSummary[],
  old?: { count: number; data: string },
): { count: number; data: string } {
  const points = added.map(pointOf);
  if (old) points.unshift(JSON.parse(old.data) as Point);
  // A rollup outlives its snapshots, so it must not name them.
  const { snapshots, ...point } = points.reduce(mergePoints);
  return { count: (old?.count ?? 0) + added.length, data: JSON.stringify(point) };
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
    if (remaining.length === 0) continue;
    await db.rollup.create({
      data: { serviceId, periodMs, start, instance, ...rollUp(remaining) },
    });
  }
}
