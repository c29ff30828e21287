import type { Kind } from '@/lib/profile/model';
import type { SeriesExtent } from '@/lib/profile/series/summary';
import { groupBy } from '@/lib/util/collections';
import { listSeries } from './series';
import { matching } from './rows';
import { batches, type Store } from '../store';

export interface SnapshotRef {
  id: string;
  instance: string;
  kind: Kind;
  version: string;
  capturedAt: number;
}

export interface ServiceRange {
  serviceId: string;
  from: number;
  to: number;
  instance?: string;
  version?: string;
  /** Leaves out what was fetched from the archive, so that a look at the past changes no alert. */
  withoutFetched?: boolean;
}

/** How many snapshots to share among the series, and the bounds of one series' share. */
export interface SnapshotQuota {
  inAll: number;
  fewest: number;
  most: number;
}

type Picked = { id: string; capturedAt: number };

const select = { id: true, capturedAt: true } as const;

/** The window's snapshots of these kinds, thinned evenly where a series is over its share. */
export async function spreadSnapshots(
  store: Store,
  asked: ServiceRange,
  kinds: readonly Kind[],
  budget: SnapshotQuota,
): Promise<SnapshotRef[]> {
  const { serviceId } = asked;
  const held = { where: { serviceId, heldAt: { not: null } } };
  const withoutFetched = !!asked.withoutFetched && (await store.db.segment.count(held)) > 0;
  const window = { ...asked, withoutFetched };
  const series = (await (withoutFetched ? listOwnSeries : listSeries)(store, serviceId)).filter(
    ({ kind, instance, version, firstAt, lastAt }) =>
      kinds.includes(kind) &&
      instance === (window.instance ?? instance) &&
      version === (window.version ?? version) &&
      firstAt <= window.to &&
      lastAt >= window.from,
  );
  const share = Math.max(budget.fewest, Math.min(budget.most, budget.inAll / series.length));
  const short = series.filter(({ count }) => count <= share);
  const picked = [await listWhole(store, window, short)];
  for (const one of series.filter(({ count }) => count > share)) {
    const refs = await spreadSeries(store, window, one, share);
    const { instance, kind, version } = one;
    picked.push(refs.map(({ id, capturedAt }) => ({ id, instance, kind, version, capturedAt })));
  }
  return picked.flat();
}

async function listOwnSeries(store: Store, serviceId: string): Promise<SeriesExtent[]> {
  const groups = await store.db.snapshot.groupBy({
    by: ['instance', 'kind', 'version'],
    where: { serviceId, isFetched: null },
    _min: { capturedAt: true },
    _max: { capturedAt: true },
    _count: true,
  });
  return groups.map(({ _min, _max, _count: count, kind, ...names }) => {
    const [firstAt, lastAt] = [_min.capturedAt ?? 0, _max.capturedAt ?? 0];
    return { ...names, kind: kind as Kind, firstAt, lastAt, count };
  });
}

/** A month of replaced pods is hundreds of short series, so they share their queries. */
async function listWhole(
  store: Store,
  { serviceId, from, to, withoutFetched }: ServiceRange,
  series: SeriesExtent[],
): Promise<SnapshotRef[]> {
  const found: SnapshotRef[][] = [];
  for (const alike of groupBy(series, ({ kind, version }) => `${kind} ${version}`).values()) {
    const { kind, version } = alike[0];
    const where = matching(serviceId, { kind, version, from, to });
    for (const batch of batches(alike.map(({ instance }) => instance))) {
      const rows = await store.db.snapshot.findMany({
        where: { ...where, instance: { in: batch }, ...(withoutFetched && { isFetched: null }) },
        select: { ...select, instance: true },
      });
      found.push(
        rows.map(({ id, instance, capturedAt }) => ({ id, instance, kind, version, capturedAt })),
      );
    }
  }
  return found.flat();
}

/**
 * Takes one snapshot from each cell of a grid. The grid is fixed in time, so a window that slides
 * picks the same ones again. Ids are random, so the pick cannot beat against a periodic load.
 */
async function spreadSeries(
  store: Store,
  { serviceId, ...window }: ServiceRange,
  { instance, kind, version, firstAt, lastAt }: SeriesExtent,
  share: number,
): Promise<Picked[]> {
  const [from, to] = [Math.max(window.from, firstAt), Math.min(window.to, lastAt)];
  const own = window.withoutFetched && { isFetched: null };
  const where = { ...matching(serviceId, { instance, kind, version, from, to }), ...own };
  const inWindow = { ...where, version: undefined };
  if ((await store.db.snapshot.count({ where: inWindow })) <= share) {
    return store.db.snapshot.findMany({ where, select });
  }
  const cellMs = 2 ** Math.ceil(Math.log2(Math.max(1, (to - from) / share)));
  const spread = await store.db.$queryRaw<Picked[]>`
    SELECT "id", "capturedAt" FROM "Snapshot" WHERE "id" IN (
      SELECT MIN("id") FROM "Snapshot"
      WHERE "serviceId" = ${serviceId} AND "instance" = ${instance} AND "kind" = ${kind}
        AND "capturedAt" BETWEEN ${from} AND ${to} AND (${own ? 1 : 0} = 0 OR "isFetched" IS NULL)
      GROUP BY CAST("capturedAt" / ${cellMs} AS BIGINT)
    ) AND "version" = ${version}`;
  const orderBy = { capturedAt: 'desc' } as const;
  const newest = await store.db.snapshot.findMany({ where, select, orderBy, take: 1 });
  return [...spread.filter(({ id }) => id !== newest[0]?.id), ...newest];
}
