import { lineages, type Stream } from '../input/runs';
import { RUNS } from '../thresholds';
import { judge } from '../trend/judge';
import { trendAcrossRestarts } from '../trend/restarts';
import { highest, last, span, type Series } from '../trend/series';
import { FLAT, isGrowth, isLongEnough, stronger, type Scale } from '../trend/trend';
import type { RunTrend } from './evidence';

/** Judges each run, then lets the runs speak for and against each other. */
export function judgeRuns(streams: Stream[], allSeries: Series[], scale: Scale): RunTrend[] {
  const runs = allSeries.map((series, i) => ({
    stream: streams[i],
    series,
    trend: judge(series, scale),
  }));
  if (runs.length === 1) return runs;
  const ceilings = runs.flatMap((run) => ceilingOf(run) ?? []);
  if (!runs.some(({ trend }) => trend.verdict === 'leak')) {
    for (const chain of lineages(streams))
      pool(
        chain.map((index) => runs[index]),
        scale,
      );
  }
  for (const run of runs) {
    if (ceilings.some((ceiling) => isFillingUp(run, ceiling))) run.trend = FLAT;
  }
  return runs;
}

/** A fix or a regression makes earlier runs unlike later ones, so shorter chains are tried too. */
function pool(chain: RunTrend[], scale: Scale): void {
  for (let count = chain.length; count > 1; count = Math.ceil(count / 2)) {
    const runs = chain.slice(-count);
    const pooled = trendAcrossRestarts(
      runs.map(({ series }) => series),
      scale,
    );
    if (pooled.verdict === 'levelled' && count === chain.length && count >= RUNS.showWarmUp) {
      for (const run of runs) if (!isLongEnough(run.series)) run.trend = FLAT;
    }
    if (!isGrowth(pooled)) continue;
    for (const run of runs) {
      const { t, y } = run.series;
      const own = { ...pooled, start: t[0], gain: last(y) - y[0] };
      if (own.gain > 0) run.trend = stronger(own, run.trend);
    }
    if (pooled.verdict === 'leak') return;
  }
}

/** A level at which a run settled. It speaks for other runs that are younger than `age`. */
interface Ceiling {
  level: number;
  age: number;
}

function ceilingOf({ series, trend }: RunTrend): Ceiling | null {
  if (isGrowth(trend) || !isLongEnough(series)) return null;
  const cut = Math.floor((1 - RUNS.settledShare) * series.y.length);
  const early = highest(series.y.subarray(0, cut));
  const late = highest(series.y.subarray(cut));
  const level = Math.max(early, late);
  if (late <= RUNS.sameLevel * early && late >= RUNS.heldLevel * early) {
    return { level, age: Infinity };
  }
  // A plateau that came late may have been a lull, so it answers only for younger runs.
  const age = span(series) / RUNS.sameLevel;
  return trend.verdict === 'levelled' && late > early ? { level, age } : null;
}

/** A run that began low, and is still below where another one settled, is warming up. */
function isFillingUp({ series, trend }: RunTrend, ceiling: Ceiling): boolean {
  if (!isGrowth(trend) || span(series) > ceiling.age) return false;
  const level = last(series.y);
  return series.y[0] <= level / 2 && level <= ceiling.level + (RUNS.sameLevel - 1) * trend.gain;
}
