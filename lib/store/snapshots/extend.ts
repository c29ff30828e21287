import { groupBy } from '@/lib/util/collections';
import type { SnapshotSummary } from '@/lib/profile/series/summary';
import { periodStart } from '@/lib/profile/series/timeline';
import { LONG_PERIOD_MS, rollUp, SHORT_PERIOD_MS } from './rollups';
import type { RunSql } from '../store';

const EXTEND_SERIES = `
  INSERT INTO "Series" ("serviceId", "instance", "kind", "version", "firstAt", "lastAt", "count")
  VALUES ($1, $2, $3, $4, $5, $6, $7)
  ON CONFLICT ("serviceId", "instance", "kind", "version") DO UPDATE SET
    "firstAt" = CASE WHEN "Series"."firstAt" < $5 THEN "Series"."firstAt" ELSE $5 END,
    "lastAt" = CASE WHEN "Series"."lastAt" > $6 THEN "Series"."lastAt" ELSE $6 END,
    "count" = "Series"."count" + $7`;

export const FIND_ROLLUP = `
  SELECT "count", "data" FROM "Rollup"
  WHERE "serviceId" = $1 AND "periodMs" = $2 AND "start" = $3 AND "instance" = $4`;

export const SAVE_ROLLUP = `
  INSERT INTO "Rollup" ("serviceId", "periodMs", "start", "instance", "count", "data")
  VALUES ($1, $2, $3, $4, $5, $6)
  ON CONFLICT ("serviceId", "periodMs", "start", "instance") DO UPDATE SET "count" = $5, "data" = $6`;

/** `added` are all of one instance. */
export async function extendSeries(sql: RunSql, added: SnapshotSummary[]): Promise<void> {
  for (const group of groupBy(added, ({ kind, version }) => `${kind} ${version}`).values()) {
    const { serviceId, instance, kind, version } = group[0];
    const times = group.map(({ capturedAt }) => capturedAt);
    const extent = [Math.min(...times), Math.max(...times), group.length];
    await sql(EXTEND_SERIES, [serviceId, instance, kind, version, ...extent]);
  }
}

/** `added` are all of one instance. */
export async function extendRollups(
  sql: RunSql,
  added: SnapshotSummary[],
  periods: number[] = [SHORT_PERIOD_MS, LONG_PERIOD_MS],
): Promise<void> {
  const { serviceId, instance } = added[0];
  for (const periodMs of periods) {
    const groups = groupBy(added, ({ capturedAt }) => periodStart(capturedAt, periodMs));
    for (const [start, group] of groups) {
      const key = [serviceId, periodMs, start, instance];
      const [old] = await sql<{ count: number; data: string }>(FIND_ROLLUP, key);
      const { count, data } = rollUp(group, old);
      await sql(SAVE_ROLLUP, [...key, count, data]);
    }
  }
}
