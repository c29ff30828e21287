/**
 * Searches among many curves by plain least squares, so that only the nearest need a full fit.
 * They run for every site, so they add up their products without making the curves.
 */
import { regress } from '../least-squares';
import { dot, line, mean, span, type Series } from '../series';

/** A ramp between two points, as `ramp` draws it. */
export type Rise = [from: number, to: number];

/** The rising curve that is nearest. */
export function nearestCurve({ y }: Series, curves: Float64Array[]): Float64Array | undefined {
  let best: Float64Array | undefined;
  let least = Infinity;
  for (const curve of curves) {
    const { slope, squares } = line({ t: curve, y });
    if (slope > 0 && squares < least) [best, least] = [curve, squares];
  }
  return best;
}

/** The rise that is nearest, of those along which the series goes up. */
export function nearestRise({ t, y }: Series, rises: Rise[]): Rise | undefined {
  const n = y.length;
  const level = mean(y);
  const fromHereOn = new Float64Array(n + 1);
  for (let i = n - 1; i >= 0; i--) fromHereOn[i] = fromHereOn[i + 1] + (y[i] - level);
  let best: Rise | undefined;
  let most = 0;
  for (const rise of rises) {
    const from = rise[0];
    const to = rise[1];
    const pace = 1 / (t[to] - t[from]);
    let total = n - to;
    let squares = n - to;
    let product = fromHereOn[to];
    for (let i = from + 1; i < to; i++) {
      const height = (t[i] - t[from]) * pace;
      total += height;
      squares += height * height;
      product += height * (y[i] - level);
    }
    const explained = (product * product) / (squares - (total * total) / n);
    if (product > 0 && explained > most) {
      best = rise;
      most = explained;
    }
  }
  return best;
}

/** The point at which two straight lines best meet. It is never the first point or the last. */
export function bendOf(series: Series): number {
  const { t } = series;
  const { times, slope, rest } = besideLine(series);
  const n = t.length;
  let best = Math.min(1, n - 2);
  let most = 0;
  for (let knee = 1; knee < n - 1; knee++) {
    const pace = 1 / (1 - times[knee]);
    let [total, squares, alongSlope, product] = [0, 0, 0, 0];
    for (let i = knee + 1; i < n; i++) {
      const height = (times[i] - times[knee]) * pace;
      total += height;
      squares += height * height;
      alongSlope += height * slope[i];
      product += height * rest[i];
    }
    const explained = product ** 2 / (squares - (total * total) / n - alongSlope ** 2);
    if (explained > most) {
      best = knee;
      most = explained;
    }
  }
  return best;
}

/** How many cycles the sine wave has that, on top of a line, is nearest. */
export function nearestCycles(series: Series, from: number, to: number, step: number): number {
  const { times, slope, rest } = besideLine(series);
  const n = times.length;
  const phases = phasesOf(times, from);
  const turns = phasesOf(times, step);
  const restSquares = dot(rest, rest);
  const sums = new Float64Array(9);
  let best = from;
  let least = Infinity;
  for (let cycles = from; cycles <= to; cycles += step) {
    // Sums of the sine s and cosine c, alone and times each other, the slope x and the rest y.
    let [s, c, ss, sc, sx, cx, sy, cy] = [0, 0, 0, 0, 0, 0, 0, 0];
    for (let i = 0; i < n; i++) {
      const sin = phases[2 * i];
      const cos = phases[2 * i + 1];
      s += sin;
      c += cos;
      ss += sin * sin;
      sc += sin * cos;
      sx += sin * slope[i];
      cx += cos * slope[i];
      sy += sin * rest[i];
      cy += cos * rest[i];
      // The sum of angles gives the next wave with no call of sin or cos.
      phases[2 * i] = sin * turns[2 * i + 1] + cos * turns[2 * i];
      phases[2 * i + 1] = cos * turns[2 * i + 1] - sin * turns[2 * i];
    }
    sums[0] = ss - (s * s) / n - sx * sx;
    sums[1] = sc - (s * c) / n - sx * cx;
    sums[2] = sy;
    sums[4] = n - ss - (c * c) / n - cx * cx;
    sums[5] = cy;
    sums[8] = restSquares;
    const { squares } = regress(sums, 2);
    if (squares < least) {
      best = cycles;
      least = squares;
    }
  }
  return best;
}

/** The sine and the cosine at each time. */
function phasesOf(times: Float64Array, cycles: number): Float64Array {
  const phases = new Float64Array(2 * times.length);
  for (let i = 0; i < times.length; i++) {
    phases[2 * i] = Math.sin(2 * Math.PI * cycles * times[i]);
    phases[2 * i + 1] = Math.cos(2 * Math.PI * cycles * times[i]);
  }
  return phases;
}

/**
 * `times` run from 0 to 1, `slope` is a line with mean 0 and length 1, and `rest` is what the best
 * line leaves of the series. Of any curve c, a line leaves Σc² − (Σc)²/n − (c·slope)² in squares.
 */
function besideLine(series: Series): Record<'times' | 'slope' | 'rest', Float64Array> {
  const { t, y } = series;
  const n = t.length;
  const [times, slope, rest] = [new Float64Array(n), new Float64Array(n), new Float64Array(n)];
  const length = span(series);
  for (let i = 0; i < n; i++) times[i] = (t[i] - t[0]) / length;
  const [middle, level] = [mean(times), mean(y)];
  for (let i = 0; i < n; i++) {
    slope[i] = times[i] - middle;
    rest[i] = y[i] - level;
  }
  const norm = Math.sqrt(dot(slope, slope));
  const share = dot(slope, rest) / norm;
  for (let i = 0; i < n; i++) rest[i] -= share * (slope[i] /= norm);
  return { times, slope, rest };
}
