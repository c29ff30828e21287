import { NOISE, PENALTY } from '../../thresholds';
import { samplingScore } from '../sampling';
import { ends, line, mean } from '../series';
import { FLAT } from '../trend';
import type { Model } from './model';

/**
 * Noise alone: a level that stands, jitters or wanders. Every other account must beat it.
 * Load that wanders adds scatter of its own. So where a level has moved further than sampling can
 * take it, and yet scatters no more than sampling makes it, wandering is a poorer excuse.
 */
export const flat: Model = (series, { quantum, bar }) => {
  const hasMoved = samplingScore(...ends(series.y), quantum) >= bar;
  const scatter = line(series).squares / series.y.length;
  const isQuiet = scatter <= NOISE.samplingSlack * quantum * mean(series.y);
  return [{ curves: [], penalty: hasMoved && isQuiet ? PENALTY.quietWander : 0, read: () => FLAT }];
};
