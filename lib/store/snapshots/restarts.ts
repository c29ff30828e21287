import { restartBetween } from '@/lib/profile/series/restart';
import type { SnapshotSummary } from '@/lib/profile/series/summary';
import type { RestartMark } from '@/lib/profile/series/timeline';
import type { Restart } from '../generated/sqlite/client';
import type { RollupRange } from './rollups';
import { findNeighbours, listSummaries, SUMMARY_SQL, toSummary, type SummaryRow } from './rows';
import type { Db, RunSql, Store } from '../store';

const NEWEST = `
  SELECT ${SUMMARY_SQL} FROM "Snapshot"
  WHERE "serviceId" = $1 AND "instance" = $2 AND "kind" = $3
  ORDER BY "capturedAt" DESC, "id" DESC LIMIT $4`;

/** Newest first. */
export async function listNewest(
  sql: RunSql,
  { serviceId, instance, kind }: Pick<SnapshotSummary, 'serviceId' | 'instance' | 'kind'>,
  count: number,
): Promise<SnapshotSummary[]> {
  return (await sql<SummaryRow>(NEWEST, [serviceId, instance, kind, count])).map(toSummary);
}

/** Looks again for restarts around snapshots, of one instance and kind, that came or went. */
export async function refreshRestarts(db: Db, changed: SnapshotSummary[]): Promise<void> {
  const { serviceId, instance, kind } = changed[0];
  const times = changed.map(({ capturedAt }) => capturedAt);
  const [from, to] = [Math.min(...times), Math.max(...times)];
  const { before, after } = await findNeighbours(db, serviceId, { instance, kind }, [from, to]);
  const between = await listSummaries(db, serviceId, { instance, kind, from, to });
  const series = [before, ...between, after].filter((summary) => summary !== undefined);

  const restarts = restartsIn(series);
  await db.restart.deleteMany({
    where: { serviceId, instance, kind, at: { gte: from, lte: after?.capturedAt ?? to } },
  });
  if (restarts.length > 0) await db.restart.createMany({ data: restarts });
}

/** The same for snapshots just added. Nearly always they carry on a run, which one query shows. */
export async function extendRestarts(db: Db, sql: RunSql, added: SnapshotSummary[]): Promise<void> {
  const newest = await listNewest(sql, added[0], added.length + 1);
  const ids = new Set(added.map(({ id }) => id));
  const areNewest = newest.slice(0, added.length).every(({ id }) => ids.has(id));
  if (!areNewest || restartsIn(newest.toReversed()).length > 0) await refreshRestarts(db, added);
}

/** `series` is of one instance and kind, oldest first. */
function restartsIn(series: SnapshotSummary[]): Restart[] {
  return series.slice(1).flatMap((later, i) => {
    const { capturedAt: previousAt, version: previousVersion } = series[i];
    const { serviceId, instance, kind, capturedAt: at, version } = later;
    if (at === previousAt || !restartBetween(series[i], later)) return [];
    return { serviceId, instance, kind, at, previousAt, version, previousVersion };
  });
}

/** Several kinds can each show the same restart. Marks whose gaps overlap are given once. */
export async function listRestarts(store: Store, range: RollupRange): Promise<RestartMark[]> {
  const { serviceId, instance, from, to } = range;
  const rows = await store.db.restart.findMany({
    where: { serviceId, instance, at: { gte: from, lte: to } },
    orderBy: { at: 'asc' },
    select: { instance: true, at: true, previousAt: true, version: true, previousVersion: true },
  });
  const latest = new Map<string, number>();
  return rows.filter((row) => {
    if (row.previousAt < (latest.get(row.instance) ?? -Infinity)) return false;
    latest.set(row.instance, row.at);
    return true;
  });
}
