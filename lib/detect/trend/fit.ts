import { NOISE, PENALTY } from '../thresholds';
import { CurveFitter } from './likelihood';
import { cycles } from './models/cycles';
import { flat } from './models/flat';
import { lineFromOnset } from './models/line';
import { ramp, type Model } from './models/model';
import { saturating } from './models/saturating';
import { steps } from './models/steps';
import { wave } from './models/wave';
import { highest, lowest, type Series } from './series';
import { withoutSpikes } from './spikes';
import type { Scale, Trend } from './trend';

/** The cycles model explains spikes itself. The others see the series with them bridged. */
const MODELS: Record<string, { model: Model; seesSpikes?: true }> = {
  flat: { model: flat },
  line: { model: lineFromOnset },
  saturating: { model: saturating },
  steps: { model: steps },
  wave: { model: wave },
  cycles: { model: cycles, seesSpikes: true },
};

export interface Explanation {
  model: string;
  /** Deviance plus penalty. */
  cost: number;
  trend(): Trend;
}

/** Every account of the series, under one penalised likelihood. The best comes first. */
export function explain(raw: Series, scale: Scale): Explanation[] {
  const resolution = Math.max(
    NOISE.leastQuanta * scale.quantum,
    NOISE.leastShare * (highest(raw.y) - lowest(raw.y)),
  );
  const whole = { series: raw, fitter: new CurveFitter(raw, resolution), penalty: 0 };
  const { series, changed } = withoutSpikes(raw);
  const bridged =
    changed === 0
      ? whole
      : { series, fitter: new CurveFitter(series, resolution), penalty: changed * PENALTY.spike };
  const costOfLine = ({ fitter, penalty }: typeof whole): number =>
    fitter.fit([ramp(raw, 0)]).deviance + penalty;
  const calm = costOfLine(bridged) < costOfLine(whole) ? bridged : whole;

  return Object.entries(MODELS)
    .flatMap(([name, { model, seesSpikes }]) => {
      const view = seesSpikes ? whole : calm;
      return model(view.series, scale).map(({ curves, penalty, read }) => {
        const fit = view.fitter.fit(curves);
        return { model: name, cost: fit.deviance + penalty + view.penalty, trend: () => read(fit) };
      });
    })
    .sort((a, b) => a.cost - b.cost);
}
