/**
 * Load that rises and falls smoothly: a sine wave, alone, over a warm-up or over a line. It needs
 * fewer parameters than the cycles model, so it shows a leak under a noisy wave sooner.
 */
import { PENALTY, WAVE } from '../../thresholds';
import { jitter, largestFall, span, type Series } from '../series';
import { FLAT, LEVELLED, type Trend } from '../trend';
import { steadyGrowth } from './line';
import { curve, ramp, type Account, type Model } from './model';
import { nearestFilling } from './saturating';
import { nearestCycles } from './search';

/** In cycles to a window. The search is coarse first, and then this many times finer. */
const SEARCH_STEP = 0.2;
const REFINEMENT = 4;

export const wave: Model = (series) => {
  const n = series.y.length;
  const most = Math.min(WAVE.mostCycles, n / WAVE.pointsPerCycle);
  if (n < WAVE.fewestPoints || largestFall(series.y) <= jitter(series.y)) return [];
  const coarse = nearestCycles(series, WAVE.fewestCycles / 2, most, SEARCH_STEP);
  const fine = SEARCH_STEP / REFINEMENT;
  const cycles = nearestCycles(series, coarse - 2 * fine, coarse + 2 * fine, fine);
  const curves = waveOf(series, cycles);
  const warmUp = nearestFilling(series);
  const accounts: Account[] = [{ curves, penalty: PENALTY.wave, read: () => FLAT }];
  if (warmUp) {
    const penalty = PENALTY.wave + PENALTY.growth + PENALTY.bend;
    accounts.push({ curves: [...curves, warmUp], penalty, read: () => LEVELLED });
  }
  // Part of a wave looks like a line, so a line under it shows only once the wave has repeated.
  if (cycles >= WAVE.fewestCycles) {
    accounts.push({
      curves: [...curves, ramp(series, 0)],
      penalty:
        PENALTY.wave + (cycles >= WAVE.clearCycles ? PENALTY.growthUnderWave : PENALTY.growth),
      read: ({ size }) => growthUnder(series, cycles, size),
    });
  }
  return accounts;
};

function waveOf(series: Series, cycles: number): Float64Array[] {
  return [Math.sin, Math.cos].map((f) => curve(series, (time) => f(2 * Math.PI * cycles * time)));
}

function growthUnder(series: Series, cycles: number, gain: number): Trend {
  if (gain <= 0) return FLAT;
  const shape = largestFall(series.y) > gain / cycles ? 'cycles' : 'steady';
  return { ...steadyGrowth(series, 0, gain), shape, longestPause: span(series) / cycles };
}
