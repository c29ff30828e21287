/**
 * Things that fill up. A bounded cache, or one whose entries expire, rises straight and then stops.
 * A cache over N keys that are asked for at random holds N(1 − e^(−t/τ)). A high-water mark grows
 * as log t. Each is also offered with a line on top: a leak that shares its site with a warm-up.
 */
import { PENALTY, WINDOWS } from '../../thresholds';
import type { Fit } from '../likelihood';
import { afterPause, longestPause } from '../pauses';
import { changes, highest, last, slice, type Series } from '../series';
import { doubted, FLAT, LEVELLED, type Trend } from '../trend';
import { steadyGrowth } from './line';
import { curve, grid, ramp, type Account, type Model } from './model';
import { nearestCurve, nearestRise, type Rise } from './search';

/** These set how finely curves are searched for, in shares of the window. They decide nothing. */
const KNEES = 14;
const TIME_CONSTANTS = [0.04, 0.08, 0.13, 0.2, 0.28, 0.38];
const FILLING = [
  ...TIME_CONSTANTS.map((constant) => (time: number) => 1 - Math.exp(-time / constant)),
  ...[0.01, 0.05].map((constant) => (time: number) => Math.log(1 + time / constant)),
];
/** Curves that are slowing down, but that would still go far. */
const SLOWING = [Math.sqrt, ...[0.5, 0.75].map((c) => (time: number) => 1 - Math.exp(-time / c))];

export const saturating: Model = (series) => {
  const rises = risesOf(series);
  const ramps = rises.map((rise) => ramp(series, ...rise));
  const filling = fillingCurves(series);
  const penalty = PENALTY.growth + PENALTY.bend;
  return [
    ...rises.map((rise, i) => ({
      curves: [ramps[i]],
      penalty: penalty + (rise[0] > 0 ? PENALTY.onset : 0),
      read: ({ size }: Fit) => plateau(series, rise, size),
    })),
    ...filling.map((one) => ({ curves: [one], penalty, read: levelled })),
    ...SLOWING.map((shape) => ({
      curves: [curve(series, shape)],
      penalty,
      read: ({ size }: Fit) => slowing(series, size),
    })),
    ...rises.map(([from, to], i) =>
      withLine(series, ramps[i], from > 0 ? 0 : to, from > 0 ? PENALTY.onset : 0),
    ),
    ...filling.slice(0, TIME_CONSTANTS.length / 2).map((one) => withLine(series, one, 0, 0)),
  ];
};

/** The filling curve that is nearest, for a model that needs a warm-up beside its own curves. */
export function nearestFilling(series: Series): Float64Array | undefined {
  return nearestCurve(series, fillingCurves(series));
}

function fillingCurves(series: Series): Float64Array[] {
  return FILLING.map((shape) => curve(series, shape));
}

const levelled: Account['read'] = ({ size }) => (size > 0 ? LEVELLED : FLAT);

/** Rises from the start to each knee, the rise that is nearest of all, and the largest jump. */
function risesOf(series: Series): Rise[] {
  const final = series.t.length - 2;
  const knees = grid(1, final, KNEES);
  const coarse = risesBetween([0, ...knees], knees);
  const [from, to] = nearestRise(series, coarse) ?? [0, 1];
  const reach = Math.ceil(final / KNEES / 2);
  const around = (point: number): number[] =>
    grid(Math.max(0, point - reach), Math.min(final, point + reach), Infinity);
  const fine = risesBetween(around(from), around(to));
  const steps = changes(series.y);
  const jump = steps.indexOf(highest(steps));
  return [
    ...knees.map((knee): Rise => [0, knee]),
    nearestRise(series, fine) ?? [from, to],
    [jump, jump + 1],
  ];
}

function risesBetween(starts: number[], ends: number[]): Rise[] {
  const rises: Rise[] = [];
  for (const from of starts) for (const to of ends) if (to > from) rises.push([from, to]);
  return rises;
}

function plateau(series: Series, [from, to]: Rise, gain: number): Trend {
  if (gain <= 0) return FLAT;
  // Growth that took less time than a pause has had no chance to show one. It is a single load.
  if (to - from < 2) return LEVELLED;
  const pause = longestPause(slice(series, from, to + 1));
  const growth = { ...steadyGrowth(series, from, gain), longestPause: pause };
  return afterPause(growth, series, series.t[to]);
}

function slowing(series: Series, size: number): Trend {
  const gain = last(series.y) - series.y[0];
  return size > 0 && gain > 0 ? doubted(steadyGrowth(series, 0, gain), 'slowing') : FLAT;
}

/** The line counts from the point `from`. One that falls is a backlog that drains. */
function withLine(series: Series, filling: Float64Array, from: number, extra: number): Account {
  const { t, y } = series;
  function read({ size }: Fit): Trend {
    if (size <= WINDOWS.lineBesideWarmUp * (last(y) - y[0])) return LEVELLED;
    const growth = steadyGrowth(series, from, size);
    // A first stretch that is no steeper is no warm-up. It is the same leak at another pace.
    const before = y[from] - y[0];
    const isSameLeak = before > 0 && before <= WINDOWS.samePace * growth.rate * (t[from] - t[0]);
    return isSameLeak ? { ...steadyGrowth(series, 0, before + size), rate: growth.rate } : growth;
  }
  const penalty = 2 * PENALTY.growth + PENALTY.bend + extra;
  return { curves: [filling, ramp(series, from)], penalty, read };
}
