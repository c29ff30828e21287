import { PENALTY } from '../../thresholds';
import { longestPause } from '../pauses';
import { last, slice, type Series } from '../series';
import { FLAT, type Growth } from '../trend';
import { grid, ramp, type Account, type Model } from './model';
import { nearestRise, type Rise } from './search';

/** A level that stands still until an onset, and from there rises at one pace to the end. */
export const lineFromOnset: Model = (series) => {
  const n = series.t.length;
  const rises = grid(1, n - 2, n).map((from): Rise => [from, n - 1]);
  const onset = nearestRise(series, rises)?.[0];
  const from = (point: number, penalty: number): Account => ({
    curves: [ramp(series, point)],
    penalty,
    read: ({ size }) => (size > 0 ? steadyGrowth(series, point, size) : FLAT),
  });
  const late = onset === undefined ? [] : [from(onset, PENALTY.growth + PENALTY.onset)];
  return [from(0, PENALTY.growth), ...late];
};

/** `gain` is over the time from the point `from` to the end. */
export function steadyGrowth(series: Series, from: number, gain: number): Growth {
  const start = series.t[from];
  return {
    verdict: 'leak',
    shape: 'steady',
    start,
    gain,
    rate: gain / (last(series.t) - start),
    longestPause: longestPause(slice(series, from)),
  };
}
