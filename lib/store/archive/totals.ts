import type { SnapshotSummary } from '@/lib/profile/series/summary';
import { mergePoints, periodStart, pointOf, type Point } from '@/lib/profile/series/timeline';
import { groupBy } from '@/lib/util/collections';
import { FIND_ROLLUP, SAVE_ROLLUP } from '../snapshots/extend';
import { SHORT_PERIOD_MS } from '../snapshots/rollups';
import type { Db, RunSql } from '../store';
import type { SegmentHeader } from './format';

/** The figures of a chart over one short period, and how many snapshots gave them. */
export interface PeriodTotals {
  count: number;
  point: Point;
}

export function totalsByPeriod(summaries: SnapshotSummary[]): PeriodTotals[] {
  const periods = groupBy(summaries, ({ capturedAt }) => periodStart(capturedAt, SHORT_PERIOD_MS));
  return [...periods.values()].map((group) => {
    const { snapshots, ...point } = group.map(pointOf).reduce(mergePoints);
    return { count: group.length, point };
  });
}

/** Merging a point again changes nothing. Counts add up only where the snapshots are `new` here. */
export async function mergeRollups(
  sql: RunSql,
  place: { serviceId: string; instance: string; periodMs: number },
  totals: PeriodTotals[],
  snapshotsAre: 'new' | 'known',
): Promise<void> {
  const periods = groupBy(totals, ({ point }) => periodStart(point.at, place.periodMs));
  for (const [start, group] of periods) {
    const key = [place.serviceId, place.periodMs, start, place.instance];
    const [old] = await sql<{ count: number; data: string }>(FIND_ROLLUP, key);
    const points = group.map(({ point }) => point);
    if (old) points.push(JSON.parse(old.data) as Point);
    const [had, added] = [old?.count ?? 0, group.reduce((sum, { count }) => sum + count, 0)];
    const count = snapshotsAre === 'new' ? had + added : Math.max(had, added);
    const data = JSON.stringify(points.reduce(mergePoints));
    if (data !== old?.data || count !== had) await sql(SAVE_ROLLUP, [...key, count, data]);
  }
}

export async function mergeRestarts(
  db: Db,
  serviceId: string,
  { instance, kind, version, restarts }: SegmentHeader,
): Promise<void> {
  for (const { at, ...rest } of restarts) {
    const key = { serviceId, at, instance, kind };
    if (await db.restart.count({ where: key })) continue;
    await db.restart.create({ data: { ...key, ...rest, version } });
  }
}
