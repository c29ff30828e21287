/** What a service has from its other sources, which the figures from Prometheus must fit in with. */
import { groupBy } from '@/lib/util/collections';
import type { Store } from '../store';

export interface KnownInstance {
  instance: string;
  /** Its name, and the host and port of its target. */
  addresses: string[];
  from: number;
  to: number;
}

/** The instances that have profiles or a target. */
export async function listKnownInstances(
  store: Store,
  serviceId: string,
): Promise<KnownInstance[]> {
  const profiled = await store.db.series.findMany({
    where: { serviceId, kind: { not: 'metrics' } },
    orderBy: { lastAt: 'asc' },
  });
  const targets = await store.db.target.findMany({ where: { serviceId } });
  const sightings = [
    ...profiled.map(({ instance, firstAt: from, lastAt: to }) => ({ instance, from, to, url: '' })),
    ...targets.map(({ instance, createdAt: from, url }) => ({ instance, from, to: Infinity, url })),
  ];
  return [...groupBy(sightings, ({ instance }) => instance)].map(([instance, own]) => ({
    instance,
    addresses: [instance, ...own.flatMap(({ url }) => (url ? new URL(url).host : []))],
    from: Math.min(...own.map(({ from }) => from)),
    to: Math.max(...own.map(({ to }) => to)),
  }));
}

/** What an instance's own snapshots hold around a step. */
export type Coverage = (
  instance: string,
  step: number,
) => Record<'hasSnapshots' | 'hasFigures' | 'hasRss' | 'hasLimit', boolean>;

/** An own snapshot speaks for this long either side, so that slow polls leave no holes. */
const REACH_MS = 5 * 60_000;

interface Cell {
  instance: string;
  first: number;
  last: number;
  figures: number | bigint;
  rss: number | bigint;
  cgroup: number | bigint;
}

export async function listCoverage(
  store: Store,
  serviceId: string,
  { from, to, stepMs }: { from: number; to: number; stepMs: number },
): Promise<Coverage> {
  const cells = await store.db.$queryRaw<Cell[]>`
    SELECT "instance", MIN("capturedAt") AS "first", MAX("capturedAt") AS "last",
      MAX(CASE WHEN "kind" = 'metrics' THEN 1 ELSE 0 END) AS "figures",
      MAX(CASE WHEN "totals" LIKE '%"rss_bytes"%' THEN 1 ELSE 0 END) AS "rss",
      MAX(CASE WHEN "totals" LIKE '%"cgroup_limit_bytes"%' THEN 1 ELSE 0 END) AS "cgroup"
    FROM "Snapshot"
    WHERE "serviceId" = ${serviceId} AND "origin" <> 'prometheus'
      AND "capturedAt" BETWEEN ${from - REACH_MS} AND ${to + REACH_MS}
    GROUP BY "instance", CAST("capturedAt" / ${stepMs} AS BIGINT)`;
  const byInstance = groupBy(cells, ({ instance }) => instance);
  return (instance, step) => {
    const near = (byInstance.get(instance) ?? []).filter(
      ({ first, last }) => first - REACH_MS <= step && step <= last + REACH_MS,
    );
    const has = (flag: keyof Cell): boolean => near.some((cell) => Number(cell[flag]) > 0);
    return {
      hasSnapshots: near.length > 0,
      hasFigures: has('figures'),
      hasRss: has('rss'),
      hasLimit: has('cgroup'),
    };
  };
}
