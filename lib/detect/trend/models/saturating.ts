/**
 * Things that fill up. A bounded cache, or one whose entries expire, rises straight and then stops.
 * A cache over N keys that are asked for at random holds N(1 − e^(−t/τ)). A high-water mark grows
 * as log t. Each is also offered with a line on top: a leak that shares its site with a warm-up.
 */
import { PENALTY, WINDOWS } from '../../thresholds';
import { regress, type Fit } from '../likelihood';
import { afterPause, longestPause } from '../pauses';
import { changes, highest, last, lowest, slice, type Series } from '../series';
import { doubted, FLAT, LEVELLED, type Trend } from '../trend';
import { steadyGrowth } from './line';
import { curve, grid, nearest, ramp, type Account, type Model } from './model';

/** These set how finely curves are searched for, in shares of the window. They decide nothing. */
const KNEES = 14;
const TIME_CONSTANTS = [0.04, 0.08, 0.13, 0.2, 0.28, 0.38];
const FILLING = [
  ...TIME_CONSTANTS.map((constant) => (time: number) => 1 - Math.exp(-time / constant)),
  ...[0.01, 0.05].map((constant) => (time: number) => Math.log(1 + time / constant)),
];
/** Curves that are slowing down, but that would still go far. */
const SLOWING = [Math.sqrt, ...[0.5, 0.75].map((c) => (time: number) => 1 - Math.exp(-time / c))];

type Rise = [from: number, to: number];

export const saturating: Model = (series) => {
  const rises = risesOf(series);
  const filling = FILLING.map((shape) => curve(series, shape));
  const penalty = PENALTY.growth + PENALTY.bend;
  return [
    ...rises.map((rise) => ({
      curves: [ramp(series, ...rise)],
      penalty: penalty + (rise[0] > 0 ? PENALTY.onset : 0),
      read: ({ size }: Fit) => plateau(series, rise, size),
    })),
    ...filling.map((one) => ({ curves: [one], penalty, read: levelled })),
    ...SLOWING.map((shape) => ({
      curves: [curve(series, shape)],
      penalty,
      read: ({ size }: Fit) => slowing(series, size),
    })),
    ...rises.map(([from, to]) =>
      withLine(series, ramp(series, from, to), from > 0 ? 0 : to, from > 0 ? PENALTY.onset : 0),
    ),
    ...filling.slice(0, TIME_CONSTANTS.length / 2).map((one) => withLine(series, one, 0, 0)),
  ];
};

/** The filling curve that is nearest, for a model that needs a warm-up beside its own curves. */
export function nearestFilling(series: Series): Float64Array | undefined {
  const curves = FILLING.map((shape) => curve(series, shape));
  return nearest(series, curves, (one) => one);
}

/** The point at which two straight lines, a steep one and then a flatter one, best meet. */
export function bendOf(series: Series): number {
  const squaresAt = (knee: number): number => {
    const level = new Float64Array(series.y.length).fill(1);
    return regress(series.y, [level, ramp(series, 0, knee), ramp(series, knee)]).squares;
  };
  const squares = grid(1, series.y.length - 2, Infinity).map(squaresAt);
  return 1 + squares.indexOf(lowest(squares));
}

const levelled: Account['read'] = ({ size }) => (size > 0 ? LEVELLED : FLAT);

/** Rises from the start to each knee, the rise that is nearest of all, and the largest jump. */
function risesOf(series: Series): Rise[] {
  const final = series.t.length - 2;
  const curveOf = (rise: Rise): Float64Array => ramp(series, ...rise);
  const knees = grid(1, final, KNEES);
  const coarse = [0, ...knees].flatMap((from) =>
    knees.filter((to) => to > from).map((to): Rise => [from, to]),
  );
  const [from, to] = nearest(series, coarse, curveOf) ?? [0, 1];
  const reach = Math.ceil(final / KNEES / 2);
  const around = (point: number, least: number): number[] =>
    grid(Math.max(least, point - reach), Math.min(final, point + reach), Infinity);
  const fine = around(from, 0).flatMap((a) => around(to, a + 1).map((b): Rise => [a, b]));
  const steps = changes(series.y);
  const jump = steps.indexOf(highest(steps));
  return [
    ...knees.map((knee): Rise => [0, knee]),
    nearest(series, fine, curveOf) ?? [from, to],
    [jump, jump + 1],
  ];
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
