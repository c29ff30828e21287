import type { z } from 'zod';
import { groupBy } from '@/lib/util/collections';
import type { Report, Unit } from '@/lib/model/report';
import type { Kind } from '@/lib/profile/model';
import type { SeriesExtent } from '@/lib/profile/series/summary';
import { pointOf, type Gauges } from '@/lib/profile/series/timeline';
import { serviceJson } from '@/lib/views/service-json';
import { listKnownSeries } from '@/lib/store/archive/series';
import { listAnalyses } from '@/lib/store/findings';
import { listSeries } from '@/lib/store/snapshots/series';
import { listServices } from '@/lib/store/services';
import { listSummaries } from '@/lib/store/snapshots/rows';
import type { Store } from '@/lib/store/store';
import { listTargetHealth } from '@/lib/store/polling/targets';
import type { reportOutlineSchema, serviceOverviewSchema, trendLineSchema } from './schemas';

const TREND_POINTS = 60;

/** What stands for a service that has no finding, in order of preference. */
const TREND_GAUGES: { kind: Kind; gauge: keyof Gauges; label: string; unit: Unit }[] = [
  { kind: 'heap', gauge: 'heap_profile_bytes', label: 'Heap in use', unit: 'bytes' },
  { kind: 'goroutine', gauge: 'goroutines', label: 'Goroutines', unit: 'goroutines' },
  { kind: 'native', gauge: 'native_bytes', label: 'Native heap', unit: 'bytes' },
  { kind: 'metrics', gauge: 'heap_alloc_bytes', label: 'Heap allocated', unit: 'bytes' },
];

export type ReportOutline = z.infer<typeof reportOutlineSchema>;
export type TrendLine = z.infer<typeof trendLineSchema>;
export type ServiceOverview = z.infer<typeof serviceOverviewSchema>;

export async function listOverviews(store: Store): Promise<ServiceOverview[]> {
  const byService = <T extends { serviceId: string }>(rows: T[]): Map<string, T[]> =>
    groupBy(rows, ({ serviceId }) => serviceId);
  const allSeries = byService(await listSeries(store));
  const analyses = byService(await listAnalyses(store));
  const allTargets = byService(await listTargetHealth(store));
  const overviews: ServiceOverview[] = [];
  for (const service of await listServices(store)) {
    const series = allSeries.get(service.id) ?? (await listKnownSeries(store, service.id));
    const report = analyses.get(service.id)?.[0].report;
    const targets = allTargets.get(service.id) ?? [];
    const down = targets.filter(({ state }) => state === 'down');
    const { name, snapshots, from, to, instances } = serviceJson(service, series);
    overviews.push({
      name,
      snapshots,
      from,
      to,
      instances: report?.instances.length || instances.length,
      report: report ? outlineOf(report) : null,
      trend: await trendOf(store, service.id, series, report),
      targets: {
        total: targets.length,
        up: targets.filter(({ state }) => state === 'up').length,
        down: down.length,
        lastError: down[0]?.lastError ?? null,
      },
    });
  }
  return overviews;
}

function outlineOf(report: Report): ReportOutline {
  const { verdict, timeToLimit, findings } = report;
  const [finding = null] = findings.map(({ key, kind, site, pattern, ratePerHour, unit }) => ({
    key,
    kind,
    site,
    pattern,
    ratePerHour,
    unit,
  }));
  return {
    verdict,
    headline: report.headline,
    timeToLimit,
    findingCount: findings.length,
    finding,
  };
}

/** The leading finding's trend, or else the newest totals of the instance that was last seen. */
async function trendOf(
  store: Store,
  serviceId: string,
  series: SeriesExtent[],
  report: Report | undefined,
): Promise<TrendLine | null> {
  const finding = report?.findings[0];
  if (finding) return { label: 'Level at the site', unit: finding.unit, points: finding.trend };
  for (const { kind, gauge, label, unit } of TREND_GAUGES) {
    const [newest] = series.filter((one) => one.kind === kind).sort((a, b) => b.lastAt - a.lastAt);
    if (!newest) continue;
    const page = { limit: TREND_POINTS, newestFirst: true };
    const recent = await listSummaries(
      store.db,
      serviceId,
      { kind, instance: newest.instance },
      page,
    );
    const points = recent.toReversed().flatMap((summary) => {
      const value = pointOf(summary).values[gauge];
      return value === undefined ? [] : { at: new Date(summary.capturedAt).toISOString(), value };
    });
    if (points.length > 0) return { label, unit, points };
  }
  return null;
}
