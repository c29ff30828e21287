import { RUNS } from '../thresholds';
import { samplingScore } from '../trend/sampling';
import { ends, highest, indexAt, last, span, type Series } from '../trend/series';
import { isGrowth, isLongEnough, type Growth, type Scale } from '../trend/trend';
import type { Evidence, RunTrend } from './evidence';

export type Weighed = Pick<
  Evidence,
  'verdict' | 'scale' | 'runs' | 'affected' | 'worst' | 'amount'
> & { growth: Growth };

/** The part of an `Evidence` that follows from its runs, or null when none has grown. */
export function weighRuns(runs: RunTrend[], scale: Scale): Weighed | null {
  const growing = runs.flatMap((run) => (isGrowth(run.trend) ? [{ run, growth: run.trend }] : []));
  const leaking = growing.filter(({ growth }) => growth.verdict === 'leak');
  const pool = leaking.length > 0 ? leaking : growing.filter(({ run }) => !isOutlived(run, runs));
  if (pool.length === 0) return null;
  const newest = highest(pool.map(({ run }) => last(run.series.t)));
  const { run: worst, growth } = pool
    .filter(({ run }) => last(run.series.t) + span(run.series) / 2 >= newest)
    .reduce((a, b) => (b.growth.gain > a.growth.gain ? b : a));
  const affected = runs.filter(
    (run) => isGrowth(run.trend) || (leaking.length > 0 && keepsPace(run, growth, scale)),
  );
  // The copies let go of the buffer that all screened series share.
  for (const { series } of runs) series.y = series.y.slice();
  const amount = amountOf(worst.series, growth);
  return { verdict: growth.verdict, scale, runs, affected, worst, growth, amount };
}

/** A glimpse of growth counts for nothing once a later run has been watched for longer. */
function isOutlived({ series }: RunTrend, runs: RunTrend[]): boolean {
  return runs.some(
    (other) =>
      !isGrowth(other.trend) &&
      other.series.t[0] > last(series.t) &&
      isLongEnough(other.series) &&
      span(other.series) > span(series),
  );
}

/** Once a site is known to leak, less is needed to show that another run leaks too. */
function keepsPace({ series, trend }: RunTrend, growth: Growth, scale: Scale): boolean {
  const [from, to] = ends(series.y);
  return (
    trend.verdict === 'flat' &&
    to - from >= RUNS.samePace * growth.rate * span(series) &&
    samplingScore(from, to, scale.quantum) >= RUNS.knownLeakBar
  );
}

/** What the snapshots show, unless noise takes that far from the fitted gain. */
function amountOf(series: Series, growth: Growth): number {
  const risen = last(series.y) - series.y[indexAt(series, growth.start)];
  return Math.abs(risen - growth.gain) <= RUNS.amountSlack * growth.gain ? risen : growth.gain;
}
