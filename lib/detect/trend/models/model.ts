import type { Fit } from '../likelihood';
import { last, span, tabulate, type Series } from '../series';
import type { Scale, Trend } from '../trend';

/** One account of a series: curves to fit, and what it would mean if they fitted best. */
export interface Account {
  curves: Float64Array[];
  /** Added to the deviance. It pays for the account's parameters, and for how much it claims. */
  penalty: number;
  read(fit: Fit): Trend;
}

/** A family of accounts. It proposes none where the series is plainly not of its kind. */
export type Model = (series: Series, scale: Scale) => Account[];

/** 0 up to the point `from`, and 1 from the point `to` on. */
export function ramp({ t }: Series, from: number, to = t.length - 1): Float64Array {
  const length = t[to] - t[from];
  const heights = new Float64Array(t.length);
  for (let i = from + 1; i < to; i++) heights[i] = (t[i] - t[from]) / length;
  return heights.fill(1, to);
}

/** A curve from a function of the share of the time since the point `from`. */
export function curve(series: Series, shape: (time: number) => number, from = 0): Float64Array {
  const { t } = series;
  const length = from === 0 ? span(series) : last(t) - t[from];
  return tabulate(t.length, (i) => shape(Math.max(0, t[i] - t[from]) / length));
}

/** At most `count` evenly spaced points, from `first` to `final`. */
export function grid(first: number, final: number, count: number): number[] {
  const length = Math.min(count, final - first + 1);
  const step = (final - first) / Math.max(1, length - 1);
  const points: number[] = [];
  for (let i = 0; i < length; i++) points.push(Math.round(first + i * step));
  return points;
}
