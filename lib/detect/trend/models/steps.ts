/**
 * A floor that stands still, jumps and never comes back: a leak in bursts, or a map that doubles.
 * The staircase is read off the series itself, so it pays for each step and for each point in one.
 */
import { PAUSE, PENALTY, STEPS } from '../../thresholds';
import { afterPause } from '../pauses';
import { changes, highest, indexAt, jitter, keptLevel, largestFall, last, lowest } from '../series';
import { median, sum, tabulate, type Series } from '../series';
import { doubted, LEVELLED, type Growth, type Trend } from '../trend';
import type { Model } from './model';

interface Step {
  /** The last point before it, and the first point after. */
  from: number;
  to: number;
  size: number;
}

export const steps: Model = (series, { quantum }) => {
  const kept = keptLevel(series.y);
  // In a short staircase the steps themselves count as jitter. Real noise also goes down.
  const noise = Math.min(jitter(series.y), largestFall(series.y));
  const smallest = Math.max(
    STEPS.leastShare * (last(kept) - kept[0]),
    STEPS.leastQuanta * quantum,
    STEPS.leastJitters * noise,
  );
  const found = stepsOf(kept, smallest, noise);
  const rising = sum(found.map(({ from, to }) => to - from));
  if (found.length < 2 || rising > STEPS.mostRisingShare * (kept.length - found[0].from)) return [];
  if (sum(found.map(({ size }) => size)) < STEPS.leastStepped * (last(kept) - kept[0])) return [];
  const staircase = tabulate(kept.length, (i) =>
    sum(found.map(({ from, to }) => kept[Math.max(from, Math.min(to, i))] - kept[from])),
  );
  const penalty = found.length * PENALTY.step + (rising - found.length) * PENALTY.point;
  return [{ curves: [staircase], penalty, read: () => read(series, kept, found) }];
};

/** Rises with at most one still point between them are one step, where there are points to spare. */
function stepsOf(kept: Float64Array, smallest: number, noise: number): Step[] {
  const found: Step[] = [];
  const rises = (at: number): boolean => kept[at + 1] - kept[at] > Math.max(noise, smallest / 4);
  const bridges = kept.length >= STEPS.pointsToBridge;
  for (let from = 0; from < kept.length - 1; from++) {
    if (!rises(from)) continue;
    let to = from;
    while (rises(to) || (bridges && rises(to + 1))) to++;
    const size = kept[to] - kept[from];
    if (size >= smallest) found.push({ from, to, size });
    from = to;
  }
  return found;
}

function read(series: Series, kept: Float64Array, all: Step[]): Trend {
  const { t } = series;
  // A step at the very start is the process starting up.
  const found = all.filter(({ from }) => from > 0);
  if (found.length < STEPS.fewest) return LEVELLED;
  const gaps = changes(Float64Array.from(found, ({ to }) => t[to]));
  const sizes = found.map(({ size }) => size);
  const warm = all[0].from === 0 ? all[0].to : 0;
  const gain = last(kept) - kept[warm];
  const start = t[kept.lastIndexOf(kept[warm])];
  const halfway = indexAt(series, (t[all[0].from] + last(t)) / 2);
  const lateShare = (last(kept) - kept[halfway - 1]) / gain;
  // A map doubles each time it is full, and at a steady rate takes twice as long to fill again.
  const finished = all.filter(({ to }) => to < t.length - 1);
  const isDoubling =
    last(gaps) >= highest(gaps) &&
    finished.slice(-2).every(({ from, to }) => kept[to] >= STEPS.doublingFactor * kept[from]);
  const isRegular =
    highest(gaps) <= STEPS.regularSpread * lowest(gaps) &&
    highest(sizes) <= STEPS.regularSpread * lowest(sizes);
  const growth: Growth = {
    verdict: 'leak',
    shape: 'steps',
    start,
    gain,
    rate: gain / Math.max(last(t) - start, found.length * median(gaps)),
    repeats: found.length,
    longestPause: Math.max(highest(gaps), isDoubling ? (t[last(found).to] - t[0]) / 2 : 0),
  };
  const isRepeated = found.length > STEPS.fewest || isDoubling || isRegular;
  const counted = isRepeated ? growth : doubted(growth, 'few-repeats');
  const paced = lateShare >= STEPS.lateShare || isDoubling ? counted : doubted(counted, 'slowing');
  const trend = afterPause(
    paced,
    series,
    t[last(found).to],
    isDoubling ? PAUSE.doubling : undefined,
  );
  return lateShare < STEPS.lateShare / 2 && !isDoubling ? LEVELLED : trend;
}
