/**
 * Weeks hold hundreds of runs, and some begin in a quiet hour and end in a busy one. So where there
 * are days of figures, a run is held against the others.
 */
import { HISTORY } from '../thresholds';
import { ageingOf } from '../trend/history/ageing';
import { usualFall } from '../trend/history/swings';
import { highest, last, lowest, span } from '../trend/series';
import { doubted, FLAT, isGrowth, type Growth, type Scale } from '../trend/trend';
import type { RunTrend } from './evidence';

export function coversDays(runs: RunTrend[]): boolean {
  const times = runs.flatMap(({ stream: { t, undated } }) => (undated ? [] : [t[0], last(t)]));
  return highest(times) - lowest(times) >= HISTORY.leastMs;
}

/** Clears rises that load explains, and marks the runs of a leak that restarts keep cutting off. */
export function judgeOverDays(runs: RunTrend[], scale: Scale): void {
  const allSeries = runs.map(({ series }) => series);
  const falls = new Map<number, number>();
  for (const run of runs) {
    const { trend, series } = run;
    if (!isGrowth(trend)) continue;
    const length = Math.max(1, last(series.t) - trend.start);
    if (length >= HISTORY.beyondRhythmMs) continue;
    // Rounded up, so that hundreds of runs share a few yardsticks.
    const key = 2 ** Math.ceil(Math.log2(length));
    if (!falls.has(key)) falls.set(key, usualFall(allSeries, key));
    const swings = trend.gain / falls.get(key)!;
    if (swings < HISTORY.suspectSwings) run.trend = FLAT;
    else if (swings < HISTORY.leakSwings) run.trend = doubted(trend, 'swing');
  }
  const ageing = ageingOf(allSeries, scale.minGain);
  for (const run of ageing?.runs.map((index) => runs[index]) ?? []) {
    const { rate, generations: repeats, mayBeRhythm } = ageing!;
    const { series, trend } = run;
    const shared: Growth = {
      ...{ verdict: 'leak', shape: 'restarts', start: series.t[0], longestPause: 0 },
      ...{ rate, gain: rate * span(series), repeats },
    };
    // A run that leaks much faster than the others has a leak of its own.
    const isOwn = trend.verdict === 'leak' && trend.gain > HISTORY.ownLeak * shared.gain;
    if (isOwn || series.t.length < 2) continue;
    run.trend = mayBeRhythm ? doubted(shared, 'same-hour') : shared;
  }
}
