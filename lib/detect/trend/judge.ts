import { CYCLES, DATA, FEW_SNAPSHOTS, NOISE, PENALTY, SIZE, WINDOWS } from '../thresholds';
import { explain } from './fit';
import { bendOf } from './models/search';
import { directionScore, riseScore, samplingScore } from './sampling';
import { changes, floors, highest, indexAt, jitter, last, line, lowest } from './series';
import { mean, slice, span, type Series } from './series';
import { doubted, FLAT, isGrowth, isLongEnough, stronger } from './trend';
import type { Growth, Scale, Trend } from './trend';

/**
 * Judges one site, or one figure of the process, in one run. Where the newest snapshot alone makes
 * the difference between a leak and no growth, it is a suspect. So no one snapshot flips a verdict.
 */
export function judge(series: Series, scale: Scale): Trend {
  const now = judgeOnce(series, scale);
  if (now.verdict === 'suspect') return now;
  const earlier = slice(series, 0, -1);
  if (!isLongEnough(earlier)) return now;
  const before = judgeOnce(earlier, scale);
  if (isGrowth(now)) return isGrowth(before) ? now : doubted(now, 'borderline');
  return before.verdict === 'leak' ? doubted(before, 'borderline') : now;
}

function judgeOnce(series: Series, scale: Scale): Trend {
  if (series.y.length < 2 || highest(series.y) - lowest(series.y) < scale.minGain) return FLAT;
  if (!isLongEnough(series)) return judgeFewSnapshots(series, scale);
  let best = judgeWindow(series, series, scale);
  if (best.verdict === 'levelled' || best.verdict === 'suspect') {
    best = stronger(best, afterWarmUp(series, scale));
  }
  for (const window of lateWindows(series)) {
    if (best.verdict === 'leak') break;
    const trend = judgeWindow(window, series, scale);
    if (
      isGrowth(trend) &&
      isNew(trend, series) &&
      (trend.verdict === 'leak' || trend.doubt === 'borderline')
    ) {
      best = stronger(best, trend);
    }
  }
  return best;
}

/** For what began too late to show in the whole: since the largest fall, and ever shorter ends. */
function* lateWindows(series: Series): Generator<Series> {
  const { t, y } = series;
  let [peak, fall, trough] = [-Infinity, 0, 0];
  y.forEach((level, i) => {
    peak = Math.max(peak, level);
    if (peak - level > fall) [fall, trough] = [peak - level, i];
  });
  const isSharp = fall >= CYCLES.leastJitters * jitter(y);
  if (isSharp && t.length - trough >= WINDOWS.fewestSnapshots) yield slice(series, trough);
  for (let length = span(series) / WINDOWS.shrink; ; length /= WINDOWS.shrink) {
    const window = slice(series, indexAt(series, last(t) - length));
    if (window.t.length < WINDOWS.fewestSnapshots) return;
    yield window;
  }
}

/**
 * A warm-up is far noisier than a slow leak at the same site, so what follows it is judged alone.
 * A curve that fills up slows all along, and has no such straight stretch after a sharp bend.
 */
function afterWarmUp(series: Series, scale: Scale): Trend {
  const view = floors(series, WINDOWS.points);
  const point = indexAt(series, view.t[bendOf(view) + 1]);
  const rest = slice(series, point);
  if (!isLongEnough(rest) || span(rest) < span(series) / WINDOWS.shrink) return FLAT;
  const trend = judgeWindow(rest, series, scale);
  const lead = slice(series, Math.max(0, point - (rest.t.length >> 2)), point);
  const isSharp = isGrowth(trend) && line(lead).slope >= WINDOWS.sharpBend * trend.rate;
  const half = rest.t.length >> 1;
  const [early, late] = [slice(rest, 0, half + 1), slice(rest, half)].map(
    (part) => line(part).slope,
  );
  const isStartUp = span(rest) >= (1 - WINDOWS.startUpShare) * span(series);
  const isSteady = isStartUp || late >= WINDOWS.steadyPace * early;
  return trend.verdict === 'leak' && isSharp && isSteady ? trend : FLAT;
}

/** The best account decides. Where an account with a leak is almost as good, it is a suspect. */
function judgeWindow(window: Series, whole: Series, scale: Scale): Trend {
  const view = floors(window, WINDOWS.points);
  if (!hasRisen(view.y, scale)) return FLAT;
  const explanations = explain(view, scale);
  const [best] = explanations;
  let trend = weigh(best.trend(), view, whole, scale);
  for (const rival of explanations.slice(1)) {
    if (isGrowth(trend) || rival.cost > best.cost + PENALTY.suspectMargin) break;
    const other = weigh(rival.trend(), view, whole, scale);
    if (!isGrowth(other) || (other.doubt && other.doubt !== 'faint')) continue;
    trend = stronger(trend, doubted(other, 'borderline'));
  }
  return trend;
}

/** A cheap bound that spares most series the fitting. */
function hasRisen(y: Float64Array, { minGain, quantum, bar }: Scale): boolean {
  const half = y.length >> 1;
  const [from, to] = [lowest(y.subarray(0, y.length - 1)), highest(y.subarray(half))];
  if (to - from < minGain) return false;
  const early = Math.min(y[0], mean(y.subarray(0, half >> 1)), mean(y));
  const late = Math.max(last(y), mean(y.subarray(-(half >> 1))));
  const direction = directionScore(y.subarray(y.lastIndexOf(from)));
  return Math.max(2 * samplingScore(early, late, quantum), direction + 1) >= bar;
}

/** Fitted growth must also be large enough, beyond sampling noise, and seen for long enough. */
function weigh(trend: Trend, view: Series, whole: Series, scale: Scale): Trend {
  if (!isGrowth(trend)) return trend;
  if (trend.gain < scale.minGain) return FLAT;
  const score = riseScore(slice(view, indexAt(view, trend.start)), trend.gain, scale.quantum);
  if (score < scale.bar - NOISE.suspectMargin) return FLAT;
  const rise = slice(whole, indexAt(whole, trend.start));
  if (rise.t.length < DATA.suspectSnapshots && !isLongEnough(rise)) return FLAT;
  if (!isLongEnough(rise) || isEveryday(trend, rise, whole, scale)) return doubted(trend, 'brief');
  const isClear = score >= scale.bar && trend.gain >= SIZE.leakFactor * scale.minGain;
  return isClear ? trend : doubted(trend, 'faint');
}

/** A long series has many short rises. One that is far beyond all earlier levels cannot wait. */
function isEveryday({ gain }: Growth, rise: Series, whole: Series, { quantum }: Scale): boolean {
  // Snapshots are counted, not time, since nothing was seen in a gap.
  if (span(rise) >= DATA.sparseMs || rise.t.length >= DATA.leastShare * whole.t.length)
    return false;
  return gain < Math.max(DATA.surgeQuanta * quantum, highest(whole.y.subarray(0, -rise.t.length)));
}

/**
 * By itself, one tooth of a sawtooth or the tail of a warm-up is a straight line too. New growth
 * goes above the levels that came before, and is no slower than what led up to it.
 */
function isNew({ start, gain, rate }: Growth, series: Series): boolean {
  const onset = indexAt(series, start);
  const before = floors(slice(series, 0, onset + 1), WINDOWS.points);
  const lead = slice(
    series,
    Math.min(onset - 1, indexAt(series, 2 * start - last(series.t))),
    onset + 1,
  );
  const level = mean(series.y.subarray(onset)) + gain / 2;
  return level - highest(before.y) >= gain / 2 && line(lead).slope <= WINDOWS.leadPace * rate;
}

/** Too few points to tell a leak from a warm-up, but enough to rank what grew and is growing. */
function judgeFewSnapshots(series: Series, { minGain, quantum, bar }: Scale): Trend {
  const { t, y } = series;
  const gain = last(y) - y[0];
  const middle = (y.length - 1) >> 1;
  const rate = gain / span(series);
  const isSuspect =
    gain >= Math.max(minGain, FEW_SNAPSHOTS.leastShare * y[0]) &&
    samplingScore(y[0], last(y), quantum) >= bar - NOISE.suspectMargin &&
    last(y) - y[middle] >= FEW_SNAPSHOTS.latePace * rate * (last(t) - t[middle]) &&
    highest(y) - last(y) <= FEW_SNAPSHOTS.givenBack * gain &&
    (y.length < DATA.sparseSnapshots || highest(changes(y)) <= FEW_SNAPSHOTS.oneLoad * gain);
  if (!isSuspect) return FLAT;
  const shape = 'few-snapshots';
  return { verdict: 'suspect', shape, doubt: 'brief', start: t[0], gain, rate, longestPause: 0 };
}
