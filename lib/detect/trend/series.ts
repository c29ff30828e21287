/** Levels `y` at rising times `t`, in milliseconds. */
export interface Series {
  t: Float64Array;
  y: Float64Array;
}

export function seriesOf(t: ArrayLike<number>, y: ArrayLike<number>): Series {
  return { t: Float64Array.from(t), y: Float64Array.from(y) };
}

export function slice({ t, y }: Series, from: number, to?: number): Series {
  return { t: t.subarray(from, to), y: y.subarray(from, to) };
}

export function last<T>(values: ArrayLike<T>): T {
  return values[values.length - 1];
}

export function span({ t }: Pick<Series, 't'>): number {
  return last(t) - t[0];
}

/** The first point at or after `time`, or the last point. */
export function indexAt({ t }: Pick<Series, 't'>, time: number): number {
  let low = 0;
  let high = t.length - 1;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (t[middle] < time) low = middle + 1;
    else high = middle;
  }
  return low;
}

export function sum(values: ArrayLike<number>): number {
  let total = 0;
  for (let i = 0; i < values.length; i++) total += values[i];
  return total;
}

export function mean(values: ArrayLike<number>): number {
  return values.length === 0 ? 0 : sum(values) / values.length;
}

export function lowest(values: ArrayLike<number>): number {
  let least = Infinity;
  for (let i = 0; i < values.length; i++) if (values[i] < least) least = values[i];
  return least;
}

export function highest(values: ArrayLike<number>): number {
  let most = -Infinity;
  for (let i = 0; i < values.length; i++) if (values[i] > most) most = values[i];
  return most;
}

export function median(values: ArrayLike<number>): number {
  if (values.length === 0) return 0;
  const sorted = Float64Array.from(values).sort();
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

/** Several times faster than `Float64Array.prototype.map`, which matters in the fitting loops. */
export function tabulate(length: number, valueAt: (index: number) => number): Float64Array {
  const values = new Float64Array(length);
  for (let i = 0; i < length; i++) values[i] = valueAt(i);
  return values;
}

export function changes(values: Float64Array): Float64Array {
  return tabulate(Math.max(0, values.length - 1), (i) => values[i + 1] - values[i]);
}

/** The points at these places. */
export function pick({ t, y }: Series, points: number[]): Series {
  return seriesOf(
    points.map((i) => t[i]),
    points.map((i) => y[i]),
  );
}

/**
 * Cuts the series into `count` equal times, and gives the lowest level in each that has data.
 * Equal times, and not equal numbers of points, keep old data that was thinned in proportion.
 */
export function floors(series: Series, count: number): Series {
  const { t, y } = series;
  if (y.length <= count) return series;
  const [times, lows]: number[][] = [[], []];
  const width = span(series) / count;
  for (let i = 0, bin = -1; i < y.length; i++) {
    const own = Math.min(count - 1, Math.floor((t[i] - t[0]) / width));
    if (own > bin) [bin, times[times.length], lows[lows.length]] = [own, t[i], y[i]];
    else lows[lows.length - 1] = Math.min(last(lows), y[i]);
  }
  return seriesOf(times, lows);
}

/** At each point, the level that the series never again falls below. */
export function keptLevel(y: Float64Array): Float64Array {
  const kept = y.slice();
  for (let i = kept.length - 2; i >= 0; i--) kept[i] = Math.min(kept[i], kept[i + 1]);
  return kept;
}

/** The largest fall from an earlier peak. */
export function largestFall(y: Float64Array): number {
  let peak = -Infinity;
  let fall = 0;
  for (let i = 0; i < y.length; i++) {
    peak = Math.max(peak, y[i]);
    fall = Math.max(fall, peak - y[i]);
  }
  return fall;
}

/** The share of steps that go down. */
export function fallShare(y: Float64Array): number {
  return mean(tabulate(y.length - 1, (i) => Number(y[i + 1] < y[i])));
}

/** The sum of all steps down. */
export function totalFall(y: Float64Array): number {
  return sum(tabulate(y.length - 1, (i) => Math.max(0, y[i] - y[i + 1])));
}

/**
 * The standard deviation of point-to-point noise. A second difference of white noise has 6 times
 * its variance, and leaves out trends and smooth waves. The median leaves out jumps, and is 0.6745
 * standard deviations for a normal variable.
 */
export function jitter(y: Float64Array): number {
  return median(changes(changes(y)).map(Math.abs)) / 0.6745 / Math.sqrt(6);
}

/** The least-squares line's slope for each unit of `t`, and the sum of its squared residuals. */
export function line({ t, y }: Series): { slope: number; squares: number } {
  const meanT = mean(t);
  const meanY = mean(y);
  let tt = 0;
  let ty = 0;
  let yy = 0;
  for (let i = 0; i < t.length; i++) {
    const dt = t[i] - meanT;
    const dy = y[i] - meanY;
    tt += dt * dt;
    ty += dt * dy;
    yy += dy * dy;
  }
  const slope = tt > 0 ? ty / tt : 0;
  return { slope, squares: Math.max(0, yy - slope * ty) };
}

/** The mean levels of the first and the last eighth. */
export function ends(y: Float64Array): [from: number, to: number] {
  const edge = Math.ceil(y.length / 8);
  return [mean(y.subarray(0, edge)), mean(y.subarray(-edge))];
}

export function dot(a: Float64Array, b: Float64Array): number {
  let total = 0;
  for (let i = 0; i < a.length; i++) total += a[i] * b[i];
  return total;
}

export function sumOfSquares(values: Float64Array): number {
  return dot(values, values);
}
