import { isHeldByLimit, liveHeapBytes } from '@/lib/profile/memory-breakdown';
import type { Metrics } from '@/lib/profile/metrics';
import type { Digest } from '../input/digest';
import { floors, last, lowest, type Series } from '../trend/series';
import {
  allocatedInLog,
  byCollection,
  byProfiledCollection,
  liveFromCycles,
  recentCycleLength,
  type CycleLength,
} from './collections';
import { gain, lastPart, levelAt, metric, ratesOf, seriesFrom, total, usable } from './figures';
import { LEAST_GOAL_BYTES, SOFT_LIMIT_AIM, TUNING } from './tuning';

/** The heap and its collector over time, as far as the snapshots show them. */
export interface HeapHistory {
  live?: Series;
  /** Only while GOGC alone sets it. */
  goal?: Series;
  /** Bytes allocated in each millisecond. */
  allocation?: Series;
  cycle?: CycleLength;
  /** GOMEMLIMIT, as stated or as the heap goal gives it away. */
  softLimit?: number;
  /** Whether a GOMEMLIMIT would be stated if there were one. Pages that give GOGC give both. */
  statesLimit?: boolean;
}

export function heapHistory(digests: Digest[], latest: Metrics): HeapHistory {
  const gogc = latest.gogc_percent;
  const measured =
    usable(
      digests,
      byCollection(digests, ({ metrics }) => metrics.heap_live_bytes || undefined),
    ) ??
    usable(digests, liveFromCycles(digests)) ??
    usable(digests, byProfiledCollection(digests, 'inuse_space'));
  // HeapAlloc is a sawtooth that stands on the live heap.
  const troughs = (): Series =>
    floors(
      seriesFrom(digests, ({ metrics }) => liveHeapBytes({ ...metrics, gogc_percent: gogc })),
      TUNING.stretches,
    );
  const goal = usable(digests, byCollection(digests, metric('heap_goal_bytes')));
  const softLimit =
    latest.memory_limit_bytes ?? (goal && measured && hiddenLimit(goal, measured, latest));
  const followsGogc =
    goal &&
    !isHeldByLimit({ ...latest, memory_limit_bytes: softLimit }) &&
    lowest(lastPart(goal, 1 / 2).y) > (LEAST_GOAL_BYTES * (gogc ?? 0)) / 100;
  const allocated =
    usable(digests, seriesFrom(digests, metric('total_alloc_bytes'))) ??
    usable(digests, byProfiledCollection(digests, 'alloc_space')) ??
    usable(digests, allocatedInLog(digests));
  return {
    live:
      measured ??
      usable(digests, troughs()) ??
      usable(digests, seriesFrom(digests, total('heap', 'inuse_space'))),
    goal: followsGogc ? goal : undefined,
    allocation: allocated && gain(allocated) > 0 ? ratesOf(allocated) : undefined,
    cycle: recentCycleLength(digests),
    softLimit,
    statesLimit: digests.some(({ metrics }) => metrics.gogc_percent !== undefined),
  };
}

/** Older pages and MemStats do not state GOMEMLIMIT, but the goal stops following the live heap. */
function hiddenLimit(goal: Series, live: Series, latest: Metrics): number | undefined {
  const recent = lastPart(goal, TUNING.recentShare);
  const liveGain = levelAt(live, last(recent.t)) - levelAt(live, recent.t[0]);
  // A smaller heap may have had the runtime's least goal all along.
  const isHeld = liveGain > LEAST_GOAL_BYTES && gain(recent) < TUNING.heldGoalGain * liveGain;
  const besideHeap = (latest.sys_bytes ?? 0) - (latest.heap_sys_bytes ?? 0);
  return isHeld ? last(goal.y) / SOFT_LIMIT_AIM + besideHeap : undefined;
}
