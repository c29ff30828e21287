/**
 * How far a level moves in the ordinary course of its days. Load falls as far as it rises, and a
 * leak never falls. So the falls measure the load, whether or not there is a leak beside it.
 */
import { DAY } from '@/lib/util/units';
import { HISTORY } from '../../thresholds';
import { floors, span, type Series } from '../series';

/** The largest fall within `length` of time that the runs have shown more than once. */
export function usualFall(runs: Series[], length: number): number {
  // Growth over days is judged by its floors, so its yardstick is too.
  const binMs = length >= 2 * DAY ? DAY : length / HISTORY.binsASwing;
  const byPeriod = new Map<number, number>();
  for (const run of runs) {
    const { t, y } = floors(run, Math.max(1, Math.floor(span(run) / binMs)));
    for (let to = 1; to < t.length; to++) {
      let peak = y[to - 1];
      for (let from = to - 2; from >= 0 && t[to] - t[from] <= length; from--) {
        peak = Math.max(peak, y[from]);
      }
      const period = Math.floor(t[to] / Math.max(DAY, Math.min(length, 7 * DAY)));
      byPeriod.set(period, Math.max(peak - y[to], byPeriod.get(period) ?? 0));
    }
  }
  return [...byPeriod.values()].sort((a, b) => b - a)[1] ?? 0;
}
