/**
 * Rises and falls of any shape and length: batches, flushes, and dips in a leak. The curve joins
 * the turning points, and pays for each. What stays from one cycle to the next shows in the troughs.
 */
import { CYCLES, PENALTY } from '../../thresholds';
import { changes, highest, jitter, largestFall, last, line, lowest } from '../series';
import { median, pick, seriesOf, slice, span, tabulate, type Series } from '../series';
import { doubted, FLAT, type Growth, type Trend } from '../trend';
import type { Model } from './model';

export const cycles: Model = (series, { minGain }) => {
  const { t, y } = series;
  const fall = largestFall(y);
  const noise = CYCLES.leastJitters * jitter(y);
  if (fall < Math.max(minGain, noise)) return [];
  const turns = turningPoints(y, Math.max(noise, CYCLES.swingShare * fall));
  const knots = [...new Set([0, ...turns.map(({ point }) => point), y.length - 1])];
  let next = 1;
  const zigzag = tabulate(y.length, (i) => {
    if (i > knots[next]) next++;
    const [a, b] = [knots[next - 1], knots[next]];
    return y[a] + ((y[b] - y[a]) * (t[i] - t[a])) / (t[b] - t[a]);
  });
  const penalty = (knots.length - 1) * PENALTY.turn;
  return [{ curves: [zigzag], penalty, read: () => read(series, turns, fall) }];
};

interface Turn {
  point: number;
  isPeak: boolean;
}

/** Alternate peaks and troughs that are at least `swing` apart. The first is a peak. */
export function turningPoints(y: Float64Array, swing: number): Turn[] {
  const turns: Turn[] = [];
  let isRising = true;
  let extreme = 0;
  for (let i = 1; i < y.length; i++) {
    const onward = isRising ? y[i] - y[extreme] : y[extreme] - y[i];
    if (onward > 0) extreme = i;
    else if (-onward >= swing) {
      turns.push({ point: extreme, isPeak: isRising });
      isRising = !isRising;
      extreme = i;
    }
  }
  return [...turns, { point: extreme, isPeak: isRising }];
}

function read(series: Series, turns: Turn[], fall: number): Trend {
  const { y } = series;
  const pointsOf = (peaks: boolean): number[] =>
    turns.filter(({ isPeak }) => isPeak === peaks).map(({ point }) => point);
  const [highs, lows] = [pointsOf(true).filter((point) => point > 0), pointsOf(false)];
  // The newest turn is still under way. It counts only once it has passed the one before.
  const unfinished = last(turns).isPeak ? highs : lows;
  if (unfinished.length > 1) {
    const hasPassed = y[last(unfinished)] > y[unfinished.at(-2)!] === last(turns).isPeak;
    const hasTurned = !last(turns).isPeak && last(lows) < y.length - 1;
    if (!hasPassed && !hasTurned) unfinished.pop();
  }
  const [peaks, troughs] = [pick(series, highs), pick(series, lows)];
  const least = CYCLES.leastClimb * fall;
  const growthOf = (points: Series): Growth => {
    const rate = line(points).slope;
    return {
      verdict: 'leak',
      shape: 'cycles',
      start: series.t[0],
      gain: rate * span(series),
      rate,
      repeats: points.t.length,
      longestPause: highest(changes(points.t)),
    };
  };
  // A snapshot may miss the true trough or the true peak, so a clear climb of either will do.
  const [low, high] = [line(troughs).slope, line(peaks).slope];
  if (
    (climbs(troughs, least) && high >= CYCLES.peakPace * low) ||
    (climbs(peaks, least) && lows.length >= CYCLES.fewest && low >= CYCLES.troughPace * high)
  ) {
    return growthOf(troughs);
  }
  // With too few cycles to see a climb, the start serves as a trough. A warm-up fakes that once.
  const floor = pick(series, [0, ...lows]);
  if (lows.length < CYCLES.fewest && lowest(changes(floor.y)) > CYCLES.dipKeeps * fall) {
    const regained = highest(y) - highest(y.subarray(0, last(lows)));
    const isDip = lowest(changes(floor.y)) >= fall;
    if (isDip && (regained >= fall || lows.length > 1)) return growthOf(floor);
    const rises = highs.length > 1 && lowest(changes(peaks.y)) > CYCLES.dipKeeps * fall;
    if (rises || (isDip && isSudden(y, fall))) return doubted(growthOf(floor), 'few-repeats');
  }
  return peaksOutgrow(y, highs, lows) ? doubted(growthOf(peaks), 'peaks') : FLAT;
}

/** Whether each of the last peaks was higher than the one before, and was built up, as no spike is. */
function peaksOutgrow(y: Float64Array, highs: number[], lows: number[]): boolean {
  const base = lows.length > 0 ? median(lows.map((point) => y[point])) : y[0];
  const heights = Float64Array.from(highs, (point) => y[point] - base);
  const recent = heights.subarray(heights.length > CYCLES.fewest ? heights.length >> 1 : 0);
  return (
    last(heights) >= CYCLES.peakFactor * heights[0] &&
    line(seriesOf([...recent.keys()], recent)).slope >=
      (CYCLES.peakStep * last(heights)) / heights.length &&
    highest(changes(y)) < last(heights) / 2
  );
}

function isSudden(y: Float64Array, fall: number): boolean {
  return -lowest(changes(y)) >= fall / 2;
}

/** Whether the points lie on a rising line, that is no single jump and has not flattened out. */
function climbs(points: Series, least: number): boolean {
  const n = points.y.length;
  if (n < CYCLES.fewest) return false;
  const { slope, squares } = line(points);
  const gain = slope * span(points);
  return (
    gain >= Math.max(least, CYCLES.leastScatters * Math.sqrt(squares / (n - 2))) &&
    highest(changes(points.y)) <= CYCLES.largestRiseShare * gain &&
    line(slice(points, (n - 1) >> 1)).slope >= slope / 2
  );
}
