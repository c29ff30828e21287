import type { Kind } from '@/lib/profile/kinds';
import type { SeriesExtent } from '@/lib/profile/series/summary';
import { groupBy } from '@/lib/util/collections';
import { listSeries } from '../snapshots/series';
import { seriesName } from '../segments/recount';
import type { Store } from '../store';

/** As `listSeries`, with what is in the archive. A snapshot that is in both counts once. */
export async function listKnownSeries(store: Store, serviceId: string): Promise<SeriesExtent[]> {
  const stored = await listSeries(store, serviceId);
  const archived = await store.db.archivedSeries.findMany({ where: { serviceId } });
  if (archived.length === 0) return stored;
  const onlyHere = await store.db.snapshot.groupBy({
    by: ['instance', 'kind', 'version'],
    where: { serviceId, segmentId: null },
    _count: true,
  });
  const counts = new Map(onlyHere.map((row) => [seriesName(row), row._count]));
  const all = [...stored.map((series) => ({ ...series, count: 0 })), ...archived];
  return [...groupBy(all, seriesName)]
    .map(([name, parts]) => ({
      ...parts[0],
      kind: parts[0].kind as Kind,
      firstAt: Math.min(...parts.map(({ firstAt }) => firstAt)),
      lastAt: Math.max(...parts.map(({ lastAt }) => lastAt)),
      count: parts.reduce((sum, { count }) => sum + count, counts.get(name) ?? 0),
    }))
    .sort((a, b) => a.firstAt - b.firstAt);
}

export async function countArchived(store: Store): Promise<number> {
  return (await store.db.archivedSeries.aggregate({ _sum: { count: true } }))._sum.count ?? 0;
}
