import { formatBytes } from '@/lib/util/display';
import type { Metrics } from '@/lib/profile/metrics';
import { GOROUTINE_BYTES, type Evidence } from '../evidence/evidence';
import { memoryBreakdown } from '@/lib/profile/memory-breakdown';
import type { TimeToLimit } from '@/lib/model/report';
import { currentRuns, isoTime, type Run } from '../input/runs';
import { highest, HOUR, last, span } from '../trend/series';
import { isGrowth } from '../trend/trend';

/** At the default GOGC, the heap may reach twice its live size before each collection. */
const GC_FACTOR = 2;
/** A fitted rate says nothing of tomorrow's traffic, so its range is never narrower than this. */
const LEAST_UNCERTAINTY = 0.15;

/** The newest value of each figure in a run. */
export function latestMetrics({ digests }: Run): Metrics {
  return Object.assign({}, ...digests.slice(-20).map(({ metrics }) => metrics)) as Metrics;
}

function limitOf(
  metrics: Metrics,
  own?: number | null,
): [number, TimeToLimit['limitSource']] | null {
  if (own) return [own, 'service'];
  const { cgroup_limit_bytes: hard, memory_limit_bytes: soft } = metrics;
  if (soft && !(hard && hard < soft)) return [soft, 'GOMEMLIMIT'];
  return hard ? [hard, 'cgroup'] : null;
}

/** The soonest, among the instances that these leak in. Null without a limit or a rate. */
export function timeToLimit(
  all: Evidence[],
  runs: Run[],
  limitBytes?: number | null,
): TimeToLimit | null {
  const newest = highest(runs.map(({ digests }) => last(digests).at));
  const estimates = currentRuns(runs).flatMap((run) => {
    const ended = last(run.digests).at;
    // An instance that has gone will reach no limit.
    if (newest - ended > Math.max(ended - run.digests[0].at, HOUR / 6) / 2) return [];
    return estimate(run, ratesIn(run.instance, all), limitBytes) ?? [];
  });
  return estimates.sort((a, b) => a.hours - b.hours)[0] ?? null;
}

/** Bytes an hour: of heap, of all else, and the standard error of their sum. */
interface Rates {
  heap: number;
  other: number;
  error: number;
}

function ratesIn(instance: string, all: Evidence[]): Rates {
  const rates = { heap: 0, other: 0, error: 0 };
  const counted = new Set<string>();
  for (const { kind, frame, readings, key } of all) {
    const reading = readings.findLast(
      ({ stream, trend }) => stream.run.instance === instance && isGrowth(trend),
    );
    if (
      !reading ||
      !isGrowth(reading.trend) ||
      reading.stream.undated ||
      span(reading.series) === 0
    )
      continue;
    // A process figure repeats its sites, and a function's line in an old version repeats the new one.
    const earlier = all.some(
      (other) => other.key === key && other.worst.stream.t[0] > last(reading.stream.t),
    );
    if (earlier || (!frame && counted.has(kind))) continue;
    counted.add(kind);
    const bytes = HOUR * (kind === 'goroutine' ? GOROUTINE_BYTES : 1);
    rates[kind === 'heap' ? 'heap' : 'other'] += reading.trend.rate * bytes;
    // A goroutine's stack is not in any profile, so its size is a guess.
    rates.error +=
      Math.max(reading.trend.rateError, kind === 'goroutine' ? reading.trend.rate / 3 : 0) * bytes;
  }
  return rates;
}

function estimate(run: Run, rates: Rates, own?: number | null): TimeToLimit | null {
  const metrics = latestMetrics(run);
  const limit = limitOf(metrics, own);
  const rate = rates.heap + rates.other;
  if (!limit || rate <= 0) return null;
  const [limitBytes, limitSource] = limit;
  const { used, needed, measured } = usage(run, metrics);
  // Under GOMEMLIMIT, or when it evidently has to, the collector gives up its headroom first.
  const squeezed = metrics.memory_limit_bytes !== undefined || used >= limitBytes;
  const hoursAt = (from: number, perHour: number): number =>
    Math.max(0, limitBytes - from) / perHour;
  const withoutHeadroom = hoursAt(needed, rate);
  const hours = squeezed ? withoutHeadroom : hoursAt(used, GC_FACTOR * rates.heap + rates.other);
  const uncertainty = Math.min(0.75, Math.max(LEAST_UNCERTAINTY, (2 * rates.error) / rate));
  const usedBytes = measured || !squeezed ? used : needed;
  const source = measured ? 'in use' : 'in use, going by the profiles alone';
  const headroom = squeezed
    ? 'The collector runs ever more often as the limit nears.'
    : 'Each byte of live heap is counted twice, for GC headroom; the latest time assumes none.';
  return {
    from: isoTime(last(run.digests).at),
    instance: run.instance,
    limitBytes,
    limitSource,
    usedBytes,
    hours,
    earliestHours: hours / (1 + uncertainty),
    latestHours: Math.max(hours, withoutHeadroom) / (1 - uncertainty),
    basis: `${formatBytes(usedBytes)} of ${formatBytes(limitBytes)} is ${source}.${rates.heap > 0 ? ` ${headroom}` : ''}`,
  };
}

/** `needed` is what would be left with no GC headroom. */
function usage(
  { digests }: Run,
  metrics: Metrics,
): { used: number; needed: number; measured: boolean } {
  const parts = memoryBreakdown(metrics);
  if (parts) {
    return {
      used: parts.totalBytes,
      needed: parts.totalBytes - parts.gcHeadroomBytes,
      measured: true,
    };
  }
  const total = (kind: string, type: string): number =>
    digests.findLast((each) => each.kind === kind)?.totals[type] ?? 0;
  const heap = total('heap', 'inuse_space');
  const needed =
    heap + total('native', 'inuse_space') + total('goroutine', 'goroutine') * GOROUTINE_BYTES;
  const { rss_bytes: rss } = metrics;
  if (rss === undefined) return { used: needed + (GC_FACTOR - 1) * heap, needed, measured: false };
  return { used: rss, needed: Math.max(Math.min(needed, rss), rss - heap), measured: true };
}
