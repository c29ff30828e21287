import { SPIKES } from '../thresholds';
import { highest, jitter, lowest, tabulate, type Series } from './series';

/**
 * Bridges what stands far above or below its surroundings for a short time, and counts the points
 * that it changed. The ground is the series' morphological opening: the highest level that a
 * window of the spike's width can hold. A rise that stays is therefore left as it is.
 */
export function withoutSpikes({ t, y }: Series): { series: Series; changed: number } {
  const n = y.length;
  const tall = Math.max(
    SPIKES.leastJitters * jitter(y),
    SPIKES.leastShare * (highest(y) - lowest(y)),
  );
  const width = Math.ceil(SPIKES.widestShare * n) + 1;
  const roof = opening(
    y.map((level) => -level),
    SPIKES.widestDipPoints + 1,
    true,
  );
  const above = (ground: Float64Array): boolean[] =>
    Array.from(y, (level, i) => level - ground[i] > tall);
  const inside = above(opening(y, width, true));
  // A high level at either end is a spike only in a series that has had others.
  const high = inside.includes(true) ? above(opening(y, width, false)) : inside;
  const kept = [...y.keys()].filter((i) => !high[i] && -y[i] - roof[i] <= tall);
  if (kept.length === n || kept.length < n / 2) return { series: { t, y }, changed: 0 };
  let next = 0;
  const bridged = tabulate(n, (i) => {
    if (kept[next] < i && next < kept.length - 1) next++;
    const [a, b] = [kept[Math.max(0, next - 1)], kept[next]];
    return i >= b || a === b ? y[b] : y[a] + ((y[b] - y[a]) * (t[i] - t[a])) / (t[b] - t[a]);
  });
  return { series: { t, y: bridged }, changed: n - kept.length };
}

/** With `overhang`, a window may reach past either end, where the level is not known. */
function opening(y: Float64Array, width: number, overhang: boolean): Float64Array {
  const lows = tabulate(y.length + width - 1, (end) => {
    const isInside = end >= width - 1 && end < y.length;
    return isInside || overhang
      ? lowest(y.subarray(Math.max(0, end - width + 1), end + 1))
      : -Infinity;
  });
  return tabulate(y.length, (i) => highest(lows.subarray(i, i + width)));
}
