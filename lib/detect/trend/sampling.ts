/**
 * Go samples about one allocation in every 512 KiB, so a site's level is a Poisson count. A sample
 * stays as long as its object lives, which makes this noise drift like a trend.
 */
import { NOISE } from '../thresholds';
import { changes, last, line, mean, sumOfSquares, totalFall, type Series } from './series';

/** The largest of `tests` normal deviates stays below √(2 ln tests), so the bar rises with it. */
export function samplingBar(tests: number): number {
  return Math.sqrt(2 * Math.log(Math.max(tests, NOISE.fewestTests) * NOISE.oddsAgainstChance));
}

/**
 * How many standard deviations apart two levels are, as Poisson counts with one mean: the root of
 * the likelihood ratio's deviance. It holds however long objects live, because noise that is
 * correlated over time only brings the two closer.
 */
export function samplingScore(from: number, to: number, quantum: number): number {
  if (to <= from || to <= 0) return 0;
  const a = Math.max(0, from) / quantum;
  const b = to / quantum;
  const term = (count: number): number => (count > 0 ? count * Math.log((2 * count) / (a + b)) : 0);
  return Math.sqrt(Math.max(0, 2 * (term(a) + term(b))));
}

/**
 * How far the steps up outweigh the steps down, in standard deviations. Turnover makes both equally
 * likely, so this shows a small leak on top of a large level that never changes.
 */
export function directionScore(y: Float64Array): number {
  const down = totalFall(y);
  const up = down + last(y) - y[0];
  return up > down ? samplingScore(down, up, sumOfSquares(changes(y)) / (up + down)) : 0;
}

/**
 * The score of a fitted `gain` over `rise`. A level's sampling variance is quantum × level in all.
 * What shows as scatter about the line turns over quickly, so only the rest can pass for a trend.
 */
export function riseScore(rise: Series, gain: number, quantum: number): number {
  const level = mean(rise.y);
  const scatter = line(rise).squares / rise.y.length;
  const slowShare = Math.max(NOISE.leastSlowShare, 1 - scatter / (quantum * level));
  const from = Math.max(0, level - gain / 2);
  const ends = samplingScore(from, from + gain, quantum) / Math.sqrt(slowShare);
  return Math.max(ends, directionScore(rise.y));
}
