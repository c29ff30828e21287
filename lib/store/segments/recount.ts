import type { Db } from '../store';

/** Snapshots of one service that share an instance, a kind and a version. */
export interface SeriesKey {
  serviceId: string;
  instance: string;
  kind: string;
  version: string;
}

export function seriesName({ instance, kind, version }: Omit<SeriesKey, 'serviceId'>): string {
  return JSON.stringify([instance, kind, version]);
}

/** Call with the service locked. */
export async function recountArchived(db: Db, series: SeriesKey): Promise<void> {
  const { serviceId, instance, kind, version } = series;
  const where = { serviceId, instance, kind, version };
  const { _min, _max, _sum } = await db.segment.aggregate({
    where: { ...where, isLost: false, count: { gt: 0 } },
    _min: { firstAt: true },
    _max: { lastAt: true },
    _sum: { count: true },
  });
  await db.archivedSeries.deleteMany({ where });
  if (!_sum.count) return;
  const extent = { firstAt: _min.firstAt ?? 0, lastAt: _max.lastAt ?? 0, count: _sum.count };
  await db.archivedSeries.create({ data: { ...where, ...extent } });
}
