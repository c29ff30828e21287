import { dot, span, tabulate, type Series } from './series';

export interface Fit {
  /** Minus twice the log-likelihood, up to a constant. Only differences mean anything. */
  deviance: number;
  /** The last curve's coefficient. */
  size: number;
}

/** A step's variance as a multiple of the white noise's, from none to a pure random walk. */
const WANDER_RATIOS = [0, 0.005, 0.03, 0.15, 0.8, 5, 1000];
/** In usual intervals. Snapshots taken together still differ a little, so no step is instant. */
const SHORTEST_STEP = 0.1;
/** A curve with a smaller sum of squares repeats the curves before it. */
const NEGLIGIBLE = 1e-12;

interface Filter {
  ratio: number;
  gains: Float64Array;
  weights: Float64Array;
  logDeterminant: number;
}

/**
 * Fits curves to a series whose noise is a random walk plus white noise, in unknown shares.
 * A level that merely wanders thus gives no evidence for a trend, as it would to least squares.
 * A Kalman filter turns series and curves into independent one-step errors, which are regressed.
 */
export class CurveFitter {
  private readonly filters: Filter[];
  private readonly errors: Float64Array[];
  private readonly scratch: Float64Array[] = [];

  /** Noise counts as `resolution` at least, which keeps an exact series from fitting infinitely well. */
  constructor(
    series: Series,
    private readonly resolution: number,
  ) {
    this.filters = WANDER_RATIOS.map((ratio) => newFilter(series, ratio));
    this.errors = this.filters.map((filter) => oneStepErrors(filter, series.y));
  }

  /** With no curves, it fits noise alone. */
  fit(curves: Float64Array[]): Fit {
    const steps = this.errors[0].length;
    while (this.scratch.length < curves.length) this.scratch.push(new Float64Array(steps));
    let best: Fit = { deviance: Infinity, size: 0 };
    this.filters.forEach((filter, index) => {
      const columns = curves.map((curve, i) => oneStepErrors(filter, curve, this.scratch[i]));
      const { squares, size } = regress(this.errors[index], columns);
      const variance = squares / steps + this.resolution ** 2 / (1 + filter.ratio);
      const deviance = steps * Math.log(variance) + filter.logDeterminant;
      if (deviance < best.deviance) best = { deviance, size };
    });
    return best;
  }
}

function newFilter({ t }: Series, ratio: number): Filter {
  const steps = t.length - 1;
  const interval = span({ t }) / steps;
  const gains = new Float64Array(steps);
  let logDeterminant = 0;
  let uncertainty = 1;
  const weights = tabulate(steps, (i) => {
    uncertainty += ratio * Math.max(SHORTEST_STEP, (t[i + 1] - t[i]) / interval);
    const variance = uncertainty + 1;
    logDeterminant += Math.log(variance);
    uncertainty = gains[i] = uncertainty / variance;
    return 1 / Math.sqrt(variance);
  });
  return { ratio, gains, weights, logDeterminant };
}

function oneStepErrors(
  { gains, weights }: Filter,
  values: Float64Array,
  errors: Float64Array = new Float64Array(gains.length),
): Float64Array {
  let level = values[0];
  for (let i = 0; i < gains.length; i++) {
    const error = values[i + 1] - level;
    errors[i] = error * weights[i];
    level += gains[i] * error;
  }
  return errors;
}

/** Least squares through the origin, by Gram-Schmidt. It overwrites `columns`. */
export function regress(
  target: Float64Array,
  columns: Float64Array[],
): { squares: number; size: number } {
  let squares = dot(target, target);
  let size = 0;
  columns.forEach((column, index) => {
    const precision = dot(column, column);
    size = precision > NEGLIGIBLE ? dot(column, target) / precision : 0;
    if (precision <= NEGLIGIBLE) return;
    squares -= size * size * precision;
    for (let next = index + 1; next < columns.length; next++) {
      const later = columns[next];
      const share = dot(later, column) / precision;
      for (let i = 0; i < later.length; i++) later[i] -= share * column[i];
    }
  });
  return { squares: Math.max(0, squares), size };
}
