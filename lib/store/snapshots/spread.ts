import type { Kind } from '@/lib/profile/model';
import type { SeriesExtent } from '@/lib/profile/series/summary';
import { listSeries } from './series';
import { matching } from './rows';
import type { Store } from '../store';

export interface SnapshotRef {
  id: string;
  instance: string;
  version: string;
  capturedAt: number;
}

export interface Window {
  serviceId: string;
  from: number;
  to: number;
  instance?: string;
  version?: string;
}

/** How many snapshots to share among the series, and the bounds of one series' share. */
export interface Budget {
  inAll: number;
  fewest: number;
  most: number;
}

const select = { id: true, instance: true, version: true, capturedAt: true } as const;

/** The window's snapshots of these kinds, thinned evenly where a series is over its share. */
export async function spreadSnapshots(
  store: Store,
  window: Window,
  kinds: readonly Kind[],
  budget: Budget,
): Promise<SnapshotRef[]> {
  const series = (await listSeries(store, window.serviceId)).filter(
    ({ kind, instance, version, firstAt, lastAt }) =>
      kinds.includes(kind) &&
      instance === (window.instance ?? instance) &&
      version === (window.version ?? version) &&
      firstAt <= window.to &&
      lastAt >= window.from,
  );
  const share = Math.max(budget.fewest, Math.min(budget.most, budget.inAll / series.length));
  const picked: SnapshotRef[][] = [];
  for (const one of series) picked.push(await spreadSeries(store, window, one, share));
  return picked.flat();
}

/**
 * Takes one snapshot from each cell of a grid. The grid is fixed in time, so a window that slides
 * picks the same ones again. Ids are random, so the pick cannot beat against a periodic load.
 */
async function spreadSeries(
  store: Store,
  { serviceId, ...window }: Window,
  { instance, kind, version, firstAt, lastAt, count }: SeriesExtent,
  share: number,
): Promise<SnapshotRef[]> {
  const [from, to] = [Math.max(window.from, firstAt), Math.min(window.to, lastAt)];
  const where = matching(serviceId, { instance, kind, version, from, to });
  const inWindow = { ...where, version: undefined };
  if (count <= share || (await store.db.snapshot.count({ where: inWindow })) <= share) {
    return store.db.snapshot.findMany({ where, select });
  }
  const cellMs = 2 ** Math.ceil(Math.log2(Math.max(1, (to - from) / share)));
  const spread = await store.db.$queryRaw<SnapshotRef[]>`
    SELECT "id", "instance", "version", "capturedAt" FROM "Snapshot" WHERE "id" IN (
      SELECT MIN("id") FROM "Snapshot"
      WHERE "serviceId" = ${serviceId} AND "instance" = ${instance} AND "kind" = ${kind}
        AND "capturedAt" BETWEEN ${from} AND ${to}
      GROUP BY CAST("capturedAt" / ${cellMs} AS BIGINT)
    ) AND "version" = ${version}`;
  const orderBy = { capturedAt: 'desc' } as const;
  const newest = await store.db.snapshot.findMany({ where, select, orderBy, take: 1 });
  return [...spread.filter(({ id }) => id !== newest[0]?.id), ...newest];
}
