import { DEFAULT_GOGC, isHeldByLimit } from '@/lib/profile/memory-breakdown';
import type { Metrics } from '@/lib/profile/metrics';
import type { Digest } from '../input/digest';
import { highest, lowest, median, type Series } from '../trend/series';
import { levelAt, metric, seriesFrom, total } from './figures';
import { FORCED_GC_MS, LEAST_GOAL_BYTES, TUNING } from './tuning';

/**
 * GOGC as stated, or else as the collector's behaviour shows it. The runtime leaves
 * (live heap + stacks in use) * GOGC / 100 of headroom, so it is the ratio of the two.
 * Undefined when the snapshots do not tell.
 */
export function gogcOf(digests: Digest[]): number | undefined {
  const stated = digests.findLast(({ metrics }) => metrics.gogc_percent !== undefined);
  if (stated) return stated.metrics.gogc_percent;
  const ratio = ratioFromGoals(digests) ?? ratioFromProfiles(digests);
  if (ratio === undefined || !(ratio > 0)) return undefined;
  const offDefault = Math.max((100 * ratio) / DEFAULT_GOGC, DEFAULT_GOGC / (100 * ratio));
  return offDefault < TUNING.gogcTolerance ? DEFAULT_GOGC : Math.round(100 * ratio);
}

export function stacksInUse({ stack_scan_bytes: inUse, stack_bytes: size = 0 }: Metrics): number {
  return inUse ?? size * TUNING.stackInUse;
}

function ratioFromGoals(digests: Digest[]): number | undefined {
  const free = digests.filter(({ metrics }) => metrics.heap_goal_bytes && !isHeldByLimit(metrics));
  const profiled = seriesFrom(digests, total('heap', 'inuse_space'));
  const ratios = (liveOf: (digest: Digest) => number | undefined): number[] =>
    free.flatMap((each) => {
      const live = liveOf(each);
      return live
        ? (each.metrics.heap_goal_bytes! - live) / (live + stacksInUse(each.metrics))
        : [];
    });
  const measured = ratios(
    ({ metrics, at }) => metrics.heap_live_bytes ?? (profiled.t.length && levelAt(profiled, at)),
  );
  // HeapAlloc comes down to the live heap only just after a collection.
  const bounds = measured.length > 0 ? [] : ratios(metric('heap_alloc_bytes'));
  if (measured.length === 0 && bounds.length < TUNING.stretches) return undefined;
  // A small heap's goal is the runtime's least, which makes the ratio too high.
  const most = lowest(free.map(({ metrics }) => metrics.heap_goal_bytes!)) / LEAST_GOAL_BYTES;
  return Math.min(most, measured.length > 0 ? median(measured) : highest(bounds));
}

/**
 * A heap profile repeats until the next collection. So after a repeat, what was allocated until the
 * next change is one cycle's headroom, unless the runtime's timer ended the cycle early.
 */
function ratioFromProfiles(digests: Digest[]): number | undefined {
  const allocated = seriesFrom(digests, total('heap', 'alloc_space'));
  const live: Series = seriesFrom(digests, total('heap', 'inuse_space'));
  if (allocated.t.length !== live.t.length) return undefined;
  const { t, y } = allocated;
  const ratios: number[] = [];
  for (let start = 0, end = 1; end < t.length; end++) {
    if (y[end] === y[start]) continue;
    const mayBeTimed =
      start === 0 ||
      (t[end - 1] - t[start] <= FORCED_GC_MS && t[end] - t[start - 1] >= FORCED_GC_MS);
    if (end - start > 1 && !mayBeTimed && live.y[start] > LEAST_GOAL_BYTES)
      ratios.push((y[end] - y[start]) / live.y[start]);
    start = end;
  }
  return ratios.length >= TUNING.fewestPoints ? median(ratios) : undefined;
}
