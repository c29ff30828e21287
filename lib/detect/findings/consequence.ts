/**
 * Whether someone must act. For as long as it fills, a cache is the same as a leak, and no test of
 * the series can tell them apart. What differs is whether it matters yet.
 */
import type { Consequence, TimeToLimit } from '@/lib/model/report';
import { formatBytes, formatDuration, plural } from '@/lib/util/display';
import { HOUR } from '@/lib/util/units';
import type { Evidence, RunTrend } from '../evidence/evidence';
import { latestMetrics } from '../forecast/latest-metrics';
import type { Run } from '../input/runs';
import { CONSEQUENCE } from '../thresholds';
import { highest, indexAt, last, lowest, sum } from '../trend/series';
import { isGrowth } from '../trend/trend';
import { membersOf, type Cause } from './cause';
import { endedByKill, type Kill } from './kills';
import { wholeSeries } from './shares';
import { amountWords, hoursWords, unitOf } from './words';

export interface Stakes {
  /** The instance's one figure. */
  timeToLimit: TimeToLimit | null;
  /** Whether this cause is a fair part of what fills the memory. */
  isMajor: boolean;
  limitBytes?: number | null;
  runs: Run[];
  kills?: Kill[];
}

export function consequenceOf(cause: Cause, stakes: Stakes): Consequence | null {
  if (cause.verdict !== 'leak') return null;
  const members = membersOf(cause);
  if (members.some(({ isProved }) => isProved)) {
    return { reason: 'proved', text: 'The Go runtime has proved the leak.' };
  }
  return nearLimit(members, stakes) ?? members.map(lasting).find(Boolean) ?? died(cause, stakes);
}

/** How long the growth has been seen, over all the runs of one instance. */
export function watchedMs(members: Evidence[], instance: string): number {
  const lengthOf = ({ series, trend, stream }: RunTrend): number =>
    isGrowth(trend) && !stream.undated && stream.run.instance === instance
      ? last(series.t) - Math.max(trend.start, series.t[0])
      : 0;
  return highest(members.map(({ runs }) => sum(runs.map(lengthOf))));
}

function nearLimit(members: Evidence[], { timeToLimit, isMajor }: Stakes): Consequence | null {
  if (!timeToLimit || !isMajor) return null;
  const watched = watchedMs(members, timeToLimit.instance);
  if (timeToLimit.hours * HOUR > CONSEQUENCE.extrapolation * watched) return null;
  const text = `The leak has grown for ${formatDuration(watched)}, counting any time before a restart, and the estimated time to the memory limit is ${hoursWords(timeToLimit.hours)}.`;
  return { reason: 'limit', text };
}

function lasting({ kind, growth, worst, amount }: Evidence): Consequence | null {
  if (!growth || worst.stream.undated) return null;
  const unit = unitOf(kind);
  const length = last(worst.series.t) - Math.max(growth.start, worst.series.t[0]);
  if (!CONSEQUENCE.lasting.some((row) => length >= row.ms && amount >= row[unit])) return null;
  const whole = wholeSeries(kind, worst.stream.run);
  const before = whole ? whole.y[indexAt(whole, growth.start)] : 0;
  if (amount < CONSEQUENCE.lastingShare * before) return null;
  const text = `The leak has grown for ${formatDuration(length)} and has added ${amountWords(amount, unit)}, which is a lot for this process.`;
  return { reason: 'lasting', text };
}

/** Runs that were growing when they ended: at the limit, or again and again at one size. */
function died(
  { lead }: Cause,
  { runs, limitBytes, isMajor, kills = [] }: Stakes,
): Consequence | null {
  const ends = lead.affected.flatMap(({ stream: { run }, trend }) => {
    const next = runs[runs.indexOf(run) + 1];
    const isCrash = next?.instance === run.instance && next.version === run.version;
    if (!isCrash || trend.verdict !== 'leak') return [];
    const { rss_bytes: rss, cgroup_limit_bytes: cgroup } = latestMetrics(run);
    const heap = run.digests.findLast(({ kind }) => kind === 'heap')?.totals.inuse_space;
    const wasKilled = endedByKill(run, next, kills);
    return { size: rss ?? heap ?? 0, limit: limitBytes ?? cgroup ?? Infinity, wasKilled };
  });
  if (!isMajor) return null;
  const killed = ends.filter(({ wasKilled }) => wasKilled).length;
  if (killed > 0) {
    const text = `${plural(killed, 'earlier run')} with this leak ended in an OOM kill.`;
    return { reason: 'earlier-runs', text };
  }
  const atLimit = ends.findLast(({ size, limit }) => size >= CONSEQUENCE.diedShare * limit);
  if (atLimit) {
    const text = `An earlier run with this leak ended at ${formatBytes(atLimit.size)} of its ${formatBytes(atLimit.limit)} limit.`;
    return { reason: 'earlier-runs', text };
  }
  const sizes = ends.slice(-CONSEQUENCE.diedRuns).map(({ size }) => size);
  const least = Math.max(CONSEQUENCE.diedBytes, CONSEQUENCE.diedShare * highest(sizes));
  if (sizes.length < CONSEQUENCE.diedRuns || lowest(sizes) < least) return null;
  const text = `${plural(sizes.length, 'earlier run')} grew to about ${formatBytes(last(sizes))} and then ended. They may have hit a memory limit.`;
  return { reason: 'earlier-runs', text };
}
