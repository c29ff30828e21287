import type { Fit } from '../likelihood';
import { last, line, span, tabulate, type Series } from '../series';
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
  return tabulate(t.length, (i) => Math.max(0, Math.min(1, (t[i] - t[from]) / length)));
}

/** A curve from a function of the share of the time since the point `from`. */
export function curve(series: Series, shape: (time: number) => number, from = 0): Float64Array {
  const { t } = series;
  const length = from === 0 ? span(series) : last(t) - t[from];
  return tabulate(t.length, (i) => shape(Math.max(0, t[i] - t[from]) / length));
}

/** The option whose rising curve is nearest by least squares, which is far cheaper than a fit. */
export function nearest<T>(
  { y }: Series,
  options: Iterable<T>,
  curveOf: (option: T) => Float64Array,
): T | undefined {
  let best: T | undefined;
  let least = Infinity;
  for (const option of options) {
    const { slope, squares } = line({ t: curveOf(option), y });
    if (slope > 0 && squares < least) [best, least] = [option, squares];
  }
  return best;
}

/** At most `count` evenly spaced points, from `first` to `final`. */
export function grid(first: number, final: number, count: number): number[] {
  const length = Math.min(count, final - first + 1);
  const step = (final - first) / Math.max(1, length - 1);
  return Array.from({ length: Math.max(0, length) }, (_, i) => Math.round(first + i * step));
}
