/** Figures from Prometheus are snapshots with no samples. They come by the thousand, so in bulk. */
import type { SnapshotInfo } from '@/lib/profile/model';
import { groupBy } from '@/lib/util/collections';
import { DAY } from '@/lib/util/units';
import { encodeSamples } from '../encoding/samples';
import { newId } from '../ids';
import { changeService } from '../services';
import { extendRollups, extendSeries } from '../snapshots/extend';
import { extendRestarts } from '../snapshots/restarts';
import { LONG_PERIOD_MS, SHORT_PERIOD_MS } from '../snapshots/rollups';
import { SUMMARY_COLUMNS, toSummary, type SummaryRow } from '../snapshots/rows';
import { recountSeries } from '../snapshots/series';
import { insertRow, type Db, type RunSql, type Store } from '../store';
import { advanceSource, type ReadProgress, type PrometheusSource } from './sources';

const ORIGIN = 'prometheus';

export interface Figures {
  instance: string;
  version: string;
  at: number;
  info: Pick<SnapshotInfo, 'format' | 'metrics' | 'goVersion'>;
}

export interface FiguresRead {
  figures: Figures[];
  stepMs: number;
  /** Instances that the service has come to know by another name. Their history follows. */
  renames: { from: string; to: string }[];
  progress: ReadProgress;
  retentionDays: number;
}

/** Stores a read and moves its source on, or does neither. A step that has figures keeps them. */
export function saveFigures(
  store: Store,
  source: PrometheusSource,
  { figures, stepMs, renames, progress, retentionDays }: FiguresRead,
): Promise<boolean> {
  const { serviceId } = source;
  if (figures.length === 0 && renames.length === 0 && !progress.isBackfill) {
    return advanceSource(store.db, source, progress);
  }
  const shortSince = Date.now() - retentionDays * DAY;
  const save = async (db: Db): Promise<boolean> => {
    if (!(await advanceSource(db, source, progress))) return false;
    const sql = store.sqlIn(db);
    for (const { from, to } of renames) {
      const moved = await takeRows(db, serviceId, from);
      const renamed = moved.map((row) => ({ ...row, instance: to }));
      await addRows(db, sql, renamed, shortSince);
      const where = { serviceId, instance: from, source: ORIGIN };
      if (moved.length > 0) await db.oomKill.updateMany({ where, data: { instance: to } });
    }
    const fresh = await withoutStored(db, serviceId, figures, stepMs);
    const rows = fresh.map((each) => toRow(serviceId, each));
    await addRows(db, sql, rows, shortSince);
    if (progress.isBackfill && progress.nextReadAt > 0) {
      // The verdict on the whole history must not wait out the rest after one on a part of it.
      await db.analysis.updateMany({ where: { serviceId }, data: { restUntil: 0 } });
    }
    return true;
  };
  return changeService(store, serviceId, save, { isEdit: progress.isBackfill });
}

async function withoutStored(
  db: Db,
  serviceId: string,
  figures: Figures[],
  stepMs: number,
): Promise<Figures[]> {
  if (figures.length === 0) return [];
  const steps = figures.map(({ at }) => Math.ceil(at / stepMs)).sort((a, b) => a - b);
  const capturedAt = { gt: (steps[0] - 1) * stepMs, lte: steps[steps.length - 1] * stepMs };
  const stored = await db.snapshot.findMany({
    where: { serviceId, origin: ORIGIN, capturedAt },
    select: { instance: true, capturedAt: true },
  });
  const cell = (instance: string, at: number): string => `${Math.ceil(at / stepMs)} ${instance}`;
  const taken = new Set(stored.map((row) => cell(row.instance, row.capturedAt)));
  return figures.filter(({ instance, at }) => !taken.has(cell(instance, at)));
}

function toRow(serviceId: string, { instance, version, at, info }: Figures): SummaryRow {
  // The rest are in `info`, and a second copy would nearly double the row.
  const { rss_bytes, heap_alloc_bytes, goroutines } = info.metrics;
  return {
    id: newId(),
    serviceId,
    instance,
    version,
    kind: 'metrics',
    capturedAt: at,
    timeSource: 'collector',
    origin: ORIGIN,
    fileName: null,
    totals: JSON.stringify({ rss_bytes, heap_alloc_bytes, goroutines }),
    info: JSON.stringify({ ...info, sampleTypes: [] }),
  };
}

async function addRows(db: Db, sql: RunSql, rows: SummaryRow[], shortSince: number): Promise<void> {
  const samples = encodeSamples({ ids: new Float64Array(), values: [] });
  for (const row of rows) {
    await insertRow(sql, 'Snapshot', { ...row, givenAt: row.capturedAt, samples });
  }
  for (const added of groupBy(rows.map(toSummary), ({ instance }) => instance).values()) {
    await extendSeries(sql, added);
    await extendRestarts(db, sql, added);
    await extendRollups(sql, added, [LONG_PERIOD_MS]);
    // Older figures are an hour apart, and short periods would only repeat them.
    const recent = added.filter(({ capturedAt }) => capturedAt >= shortSince);
    if (recent.length > 0) await extendRollups(sql, recent, [SHORT_PERIOD_MS]);
  }
}

/** Removes an instance's figures, apart from pinned ones, with all that was derived from them. */
async function takeRows(db: Db, serviceId: string, instance: string): Promise<SummaryRow[]> {
  const ofInstance = { serviceId, instance };
  const where = { ...ofInstance, kind: 'metrics', origin: ORIGIN, pins: { none: {} } };
  const orderBy = { capturedAt: 'asc' } as const;
  const rows = await db.snapshot.findMany({ where, orderBy, select: SUMMARY_COLUMNS });
  if (rows.length === 0) return [];
  await db.snapshot.deleteMany({ where });
  await recountSeries(db, serviceId, instance);
  // From its first other snapshot on, rollups also hold totals that exist nowhere else.
  const { _min } = await db.series.aggregate({ where: ofInstance, _min: { firstAt: true } });
  const [from, to] = [rows[0].capturedAt, rows[rows.length - 1].capturedAt];
  const end = Math.min(to + 1, _min.firstAt ?? Infinity);
  for (const periodMs of [SHORT_PERIOD_MS, LONG_PERIOD_MS]) {
    const start = { gt: from - periodMs, lte: Math.min(to, (_min.firstAt ?? 2 * to) - periodMs) };
    await db.rollup.deleteMany({ where: { ...ofInstance, periodMs, start } });
  }
  await db.restart.deleteMany({
    where: { ...ofInstance, kind: 'metrics', at: { gte: from, lt: end } },
  });
  return rows;
}

export async function deleteFigures(store: Store, serviceId: string): Promise<void> {
  await store.db.oomKill.deleteMany({ where: { serviceId, source: ORIGIN } });
  const where = { serviceId, kind: 'metrics' };
  for (const { instance } of await store.db.series.groupBy({ by: ['instance'], where })) {
    await changeService(store, serviceId, (db) => takeRows(db, serviceId, instance));
  }
}
