import type { Frame } from '@/lib/profile/model';
import type { StackGain } from '../input/stack-gains';
import type { FindingKind } from '@/lib/model/report';
import { lineages, type Stream } from '../input/runs';
import { judge } from '../trend/judge';
import { trendAcrossRestarts } from '../trend/restarts';
import { highest, indexAt, last, mean, span, type Series } from '../trend/series';
import {
  FLAT,
  isGrowth,
  isLongEnough,
  samplingScore,
  type Growth,
  type Scale,
  type Trend,
} from '../trend/trend';

/** One site in one run. */
export interface Reading {
  stream: Stream;
  series: Series;
  trend: Trend;
}

/** All that is known against one site. A finding is made of one or more of these. */
export interface Evidence {
  key: string;
  kind: FindingKind;
  verdict: 'leak' | 'suspect';
  /** The frame that is tracked. Null for a figure of the whole process. */
  frame: Frame | null;
  scale: Scale;
  /** One for each run. */
  readings: Reading[];
  affected: Reading[];
  worst: Reading;
  /** The worst run's growth. Null where the evidence is a single snapshot. */
  growth: Growth | null;
  amount: number;
  /** Largest gain first, and losses last. */
  stacks: StackGain[];
  /** Grounds other than growth, a sentence each. */
  grounds: string[];
  /** Gives the same level in other runs, whose lines may have moved. */
  follow: (streams: Stream[]) => Series[];
}

export const MIB = 1024 * 1024;
/** A goroutine's least stack with its descriptor is about this much. Most are larger. */
export const GOROUTINE_BYTES = 8 * 1024;

export function inBytes(kind: FindingKind, amount: number): number {
  return kind === 'goroutine' ? amount * GOROUTINE_BYTES : amount;
}

/** Judges each run, then lets the runs speak for and against each other. */
export function assess(streams: Stream[], allSeries: Series[], scale: Scale): Reading[] {
  const readings = allSeries.map((series, i) => ({
    stream: streams[i],
    series,
    trend: judge(series, scale),
  }));
  if (readings.length === 1) return readings;
  const ceilings = readings.flatMap((reading) => ceilingOf(reading) ?? []);
  if (!readings.some(({ trend }) => trend.verdict === 'leak')) poolRuns(readings, scale);
  for (const reading of readings) {
    if (ceilings.some((ceiling) => isFillingUp(reading, ceiling))) reading.trend = FLAT;
  }
  return readings;
}

function poolRuns(readings: Reading[], scale: Scale): void {
  for (const chain of lineages(readings.map(({ stream }) => stream))) {
    const own = chain.map((index) => readings[index]);
    // A fix or a regression makes earlier runs unlike later ones, so shorter chains are tried too.
    for (let count = own.length; count >= 2; count = Math.ceil(count / 2) - (count === 2 ? 1 : 0)) {
      const runs = own.slice(-count);
      const pooled = trendAcrossRestarts(
        runs.map(({ series }) => series),
        scale,
      );
      if (pooled.verdict === 'levelled' && count === own.length && count >= 3) {
        for (const reading of runs) if (!isLongEnough(reading.series)) reading.trend = FLAT;
      }
      if (!isGrowth(pooled)) continue;
      for (const reading of runs) {
        const { t, y } = reading.series;
        if (last(y) > y[0]) reading.trend = { ...pooled, start: t[0], gain: last(y) - y[0] };
      }
      break;
    }
  }
}

/** A level at which a run settled. It speaks for other runs that are no older than `age`. */
interface Ceiling {
  level: number;
  age: number;
}

function ceilingOf({ series, trend }: Reading): Ceiling | null {
  if (isGrowth(trend) || !isLongEnough(series)) return null;
  const cut = Math.floor(0.6 * series.y.length);
  const early = highest(series.y.subarray(0, cut));
  const late = highest(series.y.subarray(cut));
  const level = Math.max(early, late);
  if (late <= 1.15 * early && late >= 0.7 * early) return { level, age: Infinity };
  // A plateau that came late may have been a lull, so it answers only for younger runs.
  return trend.verdict === 'levelled' && late > early ? { level, age: 0.9 * span(series) } : null;
}

/** A run that is still below where another one settled is warming up. */
function isFillingUp({ series, trend }: Reading, ceiling: Ceiling): boolean {
  if (!isGrowth(trend) || span(series) > ceiling.age) return false;
  const level = last(series.y);
  return series.y[0] <= 0.5 * level && level <= ceiling.level + 0.1 * trend.gain;
}

/** The part of an `Evidence` that follows from its readings, or null when none has grown. */
export function weighReadings(
  readings: Reading[],
  scale: Scale,
):
  | (Pick<Evidence, 'verdict' | 'scale' | 'readings' | 'affected' | 'worst' | 'amount'> & {
      growth: Growth;
    })
  | null {
  const growing = readings.flatMap((reading) =>
    isGrowth(reading.trend) ? [{ reading, growth: reading.trend }] : [],
  );
  const leaking = growing.filter(({ growth }) => growth.verdict === 'leak');
  const pool =
    leaking.length > 0 ? leaking : growing.filter(({ reading }) => !isOutlived(reading, readings));
  if (pool.length === 0) return null;
  const newest = highest(pool.map(({ reading }) => last(reading.series.t)));
  const { reading: worst, growth } = pool
    .filter(({ reading }) => last(reading.series.t) + span(reading.series) / 2 >= newest)
    .reduce((a, b) => (b.growth.gain > a.growth.gain ? b : a));
  const affected = readings.filter(
    (reading) =>
      isGrowth(reading.trend) || (leaking.length > 0 && keepsPace(reading, growth, scale)),
  );
  // The copies let go of the buffer that all screened series share.
  for (const { series } of readings) series.y = series.y.slice();
  return {
    verdict: growth.verdict,
    scale,
    readings,
    affected,
    worst,
    growth,
    amount: amountOf(worst.series, growth),
  };
}

/** A glimpse of growth counts for nothing once a later run has been watched for longer. */
function isOutlived({ series }: Reading, readings: Reading[]): boolean {
  return readings.some(
    (other) =>
      !isGrowth(other.trend) &&
      other.series.t[0] > last(series.t) &&
      isLongEnough(other.series) &&
      span(other.series) > span(series),
  );
}

/** Once a site is known to leak, less is needed to show that another run leaks too. */
function keepsPace({ series, trend }: Reading, growth: Growth, scale: Scale): boolean {
  const edge = Math.ceil(series.y.length / 8);
  const [from, to] = [mean(series.y.subarray(0, edge)), mean(series.y.subarray(-edge))];
  const fast = to - from >= 0.3 * growth.rate * span(series);
  return trend.verdict === 'flat' && fast && samplingScore(from, to, scale.quantum) >= 3;
}

function amountOf(series: Series, growth: Growth): number {
  if (growth.shape === 'cycles') return growth.gain;
  const risen = last(series.y) - series.y[indexAt(series, growth.start)];
  // Where noise is as large as the leak, the fitted gain is the better figure.
  return Math.abs(risen - growth.gain) <= 0.2 * growth.gain ? risen : growth.gain;
}
