import { UserError } from '@/lib/util/errors';
import { kindsWith, type Kind } from '@/lib/profile/kinds';
import type { SeriesExtent } from '@/lib/profile/series/summary';
import type { Db, Store } from '../store';

/** All services' series when none is given. */
export async function listSeries(
  store: Store,
  serviceId?: string,
): Promise<(SeriesExtent & { serviceId: string })[]> {
  const rows = await store.db.series.findMany({
    where: { serviceId },
    orderBy: [{ firstAt: 'asc' }, { kind: 'asc' }, { instance: 'asc' }, { version: 'asc' }],
  });
  return rows.map((row) => ({ ...row, kind: row.kind as Kind }));
}

/**
 * The times of a service's first and last snapshots. A capture that a person took days later must
 * not move the default range off the data, so those count only where there is nothing else.
 */
export async function findExtent(
  store: Store,
  serviceId: string,
): Promise<{ from: number; to: number } | undefined> {
  for (const notIn of [kindsWith('standsAlone'), []]) {
    const { _min, _max } = await store.db.series.aggregate({
      where: { serviceId, kind: { notIn } },
      _min: { firstAt: true },
      _max: { lastAt: true },
    });
    if (_min.firstAt !== null && _max.lastAt !== null)
      return { from: _min.firstAt, to: _max.lastAt };
  }
  return undefined;
}

export async function recountSeries(db: Db, serviceId: string, instance: string): Promise<void> {
  const where = { serviceId, instance };
  const groups = await db.snapshot.groupBy({
    by: ['kind', 'version'],
    where,
    _min: { capturedAt: true },
    _max: { capturedAt: true },
    _count: true,
  });
  await db.series.deleteMany({ where });
  await db.series.createMany({
    data: groups.map(({ kind, version, _min, _max, _count }) => ({
      ...where,
      kind,
      version,
      firstAt: _min.capturedAt ?? 0,
      lastAt: _max.capturedAt ?? 0,
      count: _count,
    })),
  });
}

const DEFAULT_RANGE_MS = 24 * 3_600_000;

export async function fitsDefaultRange(store: Store, serviceId: string): Promise<boolean> {
  const extent = await findExtent(store, serviceId);
  return !extent || extent.to - extent.from <= DEFAULT_RANGE_MS;
}

/** Fills in a missing end with the newest snapshot, and a missing start with a day before the end. */
export async function resolveRange(
  store: Store,
  serviceId: string,
  { from, to }: { from?: number; to?: number },
): Promise<{ from: number; to: number }> {
  if (from !== undefined && to !== undefined && from > to) {
    throw new UserError('bad_request', 'The range ends before it starts. Swap "from" and "to".');
  }
  const end = to ?? (await findNewest(store, serviceId)) ?? Date.now();
  return { from: from ?? end - DEFAULT_RANGE_MS, to: end };
}

/** The newest snapshot may be in the archive alone. */
async function findNewest(store: Store, serviceId: string): Promise<number | undefined> {
  const here = (await findExtent(store, serviceId))?.to;
  const { _max } = await store.db.archivedSeries.aggregate({
    where: { serviceId, lastAt: { gt: here } },
    _max: { lastAt: true },
  });
  return _max.lastAt ?? here;
}
