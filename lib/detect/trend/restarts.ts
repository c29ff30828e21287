import { NOISE, RESTARTS } from '../thresholds';
import { judge } from './judge';
import { changes, last, seriesOf, slice, span, sum, sumOfSquares, type Series } from './series';
import {
  doubted,
  FLAT,
  isGrowth,
  isLongEnough,
  LEVELLED,
  type Growth,
  type Scale,
  type Trend,
} from './trend';

/**
 * Judges runs that are each too short or too noisy, by laying them end to end. Every run of a
 * healthy service also starts by growing, so the runs must be as steep late as they are early.
 */
export function trendAcrossRestarts(allRuns: Series[], scale: Scale): Trend {
  const runs = allRuns.filter(({ y }) => y.length >= RESTARTS.fewestSnapshots);
  const growing = runs.filter(({ y }) => last(y) > y[0]);
  if (runs.length < 2 || growing.length < RESTARTS.growingShare * runs.length) return FLAT;
  const joined = endToEnd(runs);
  if (!isLongEnough(joined)) return FLAT;

  const lateHalves = runs.map((run) => slice(run, run.y.length >> 1));
  const lateGain = sum(lateHalves.map(({ y }) => last(y) - y[0]));
  const rate = (last(joined.y) - joined.y[0]) / span(joined);
  const latePace = lateGain / sum(lateHalves.map(span)) / rate;
  if (latePace < RESTARTS.warmUpPace) return LEVELLED;
  const lateNoise = Math.sqrt(sum(lateHalves.map(({ y }) => sumOfSquares(changes(y)))));
  const margin = lateGain / lateNoise - scale.bar / 2;
  if (!(margin >= -NOISE.suspectMargin)) return FLAT;

  const trend = judge(joined, scale);
  if (!isGrowth(trend) || trend.shape === 'cycles') return FLAT;
  const growth: Growth = { ...trend, shape: 'restarts', start: runs[0].t[0], repeats: runs.length };
  return margin >= 0 && latePace >= RESTARTS.leakPace ? growth : doubted(growth, 'borderline');
}

function endToEnd(runs: Series[]): Series {
  const t = [runs[0].t[0]];
  const y = [sum(runs.map((run) => run.y[0]))];
  for (const run of runs) {
    for (let i = 1; i < run.y.length; i++) {
      t.push(last(t) + run.t[i] - run.t[i - 1]);
      y.push(last(y) + run.y[i] - run.y[i - 1]);
    }
  }
  return seriesOf(t, y);
}
