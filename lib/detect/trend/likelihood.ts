import { regress } from './least-squares';
import { dot, span, type Series } from './series';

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

interface Filter {
  ratio: number;
  /** By step: the share of its error that is still in the next one, and what scales it to 1. */
  carried: Float64Array;
  weights: Float64Array;
  logDeterminant: number;
  /** The series' own one-step errors, and the sum of their squares. */
  errors: Float64Array;
  squares: number;
}

/**
 * Fits curves to a series whose noise is a random walk plus white noise, in unknown shares.
 * A level that merely wanders thus gives no evidence for a trend, as it would to least squares.
 * A Kalman filter turns series and curves into independent one-step errors, which are regressed.
 */
export class CurveFitter {
  private readonly filters: Filter[];
  private readonly columns: Float64Array[] = [];
  private sums = new Float64Array(1);

  /** Noise counts as `resolution` at least, which keeps an exact series from fitting infinitely well. */
  constructor(
    series: Series,
    private readonly resolution: number,
  ) {
    this.filters = WANDER_RATIOS.map((ratio) => newFilter(series, ratio));
  }

  /** With no curves, it fits noise alone. */
  fit(curves: Float64Array[]): Fit {
    const { columns } = this;
    const steps = this.filters[0].errors.length;
    const count = curves.length;
    const width = count + 1;
    while (columns.length < count) columns.push(new Float64Array(steps));
    if (this.sums.length < width * width) this.sums = new Float64Array(width * width);
    const { sums } = this;
    const best: Fit = { deviance: Infinity, size: 0 };
    for (const filter of this.filters) {
      for (let i = 0; i < count; i++) {
        this.filterCurve(filter, curves[i], i, width);
        for (let row = 0; row < i; row++) sums[row * width + i] = dot(columns[row], columns[i]);
      }
      sums[width * width - 1] = filter.squares;
      const { squares, size } = regress(sums, count);
      const variance = squares / steps + this.resolution ** 2 / (1 + filter.ratio);
      const deviance = steps * Math.log(variance) + filter.logDeterminant;
      if (deviance < best.deviance) {
        best.deviance = deviance;
        best.size = size;
      }
    }
    return best;
  }

  /** Fills a column with a curve's one-step errors, and `sums` with their two products that need no other. */
  private filterCurve(filter: Filter, curve: Float64Array, index: number, width: number): void {
    const { carried, weights, errors } = filter;
    const column = this.columns[index];
    let left = 0;
    let squares = 0;
    let product = 0;
    for (let i = 0; i < column.length; i++) {
      const error = curve[i + 1] - curve[i] + left;
      left = error * carried[i];
      const weighted = (column[i] = error * weights[i]);
      squares += weighted * weighted;
      product += weighted * errors[i];
    }
    this.sums[index * width + index] = squares;
    this.sums[index * width + width - 1] = product;
  }
}

function newFilter({ t, y }: Series, ratio: number): Filter {
  const steps = t.length - 1;
  const interval = span({ t }) / steps;
  const carried = new Float64Array(steps);
  const weights = new Float64Array(steps);
  const errors = new Float64Array(steps);
  let logDeterminant = 0;
  let uncertainty = 1;
  let left = 0;
  for (let i = 0; i < steps; i++) {
    uncertainty += ratio * Math.max(SHORTEST_STEP, (t[i + 1] - t[i]) / interval);
    const variance = uncertainty + 1;
    logDeterminant += Math.log(variance);
    uncertainty /= variance;
    carried[i] = 1 / variance;
    weights[i] = 1 / Math.sqrt(variance);
    const error = y[i + 1] - y[i] + left;
    left = error * carried[i];
    errors[i] = error * weights[i];
  }
  return { ratio, carried, weights, logDeterminant, errors, squares: dot(errors, errors) };
}
