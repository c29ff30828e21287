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
import {
  gain,
  heldByGo,
  isUsable,
  levelAt,
  lastPart,
  metric,
  ratesOf,
  seriesFrom,
  total,
  type Figure,
} from './figures';
import { stackBytesEach } from './stack-size';
import { LEAST_GOAL_BYTES, SOFT_LIMIT_AIM, TUNING } from './tuning';

/** The parts of a process's memory over time, each from the best source that the snapshots have. */
export interface History {
  live?: Series;
  /** Only while GOGC alone sets it. */
  goal?: Series;
  stacks?: Series;
  /** Where no figure gives `stacks`: the size that each goroutine's was taken to be. */
  guessedStackBytes?: number;
  /** Memory that is not Go's. All of the process, where Go's part cannot be told from the rest. */
  outside?: Series;
  /** What counts against a hard limit, where a figure gives it. */
  used?: Series;
  source: 'anonymous' | 'resident' | 'go' | 'estimate';
  /** Bytes allocated in each millisecond. */
  allocation?: Series;
  cycle?: CycleLength;
  /** GOMEMLIMIT, as stated or as the heap goal gives it away. */
  softLimit?: number;
  /** Whether a GOMEMLIMIT would be stated if there were one. Pages that give GOGC give both. */
  statesLimit?: boolean;
}

/** `latest` holds the run's newest figures. With `goOnly`, memory outside Go is left out. */
export function historyOf(digests: Digest[], latest: Metrics, goOnly: boolean): History {
  const heap = heapHistory(digests, latest);
  const stacks = stackHistory(digests);
  if (goOnly) return { ...heap, ...stacks, source: 'go' };
  const go = usable(digests, seriesFrom(digests, heldByGo));
  const anonymous = usable(digests, seriesFrom(digests, metric('rss_anon_bytes')));
  const resident = anonymous ?? usable(digests, seriesFrom(digests, metric('rss_bytes')));
  if (!resident) {
    const outside = usable(digests, seriesFrom(digests, total('native', 'inuse_space')));
    return {
      ...heap,
      ...stacks,
      outside,
      used: go && outside ? plus(go, outside, 1) : go,
      source: go ? 'go' : 'estimate',
    };
  }
  const source = anonymous ? 'anonymous' : 'resident';
  if (!go || !heap.live) return { outside: resident, used: resident, source };
  return { ...heap, ...stacks, outside: plus(resident, go, -1), used: resident, source };
}

function usable(digests: Digest[], series: Series): Series | undefined {
  return isUsable(series, digests) ? series : undefined;
}

function plus({ t, y }: Series, other: Series, factor: number): Series {
  return { t, y: y.map((level, i) => level + factor * levelAt(other, t[i])) };
}

function heapHistory(digests: Digest[], latest: Metrics): Omit<History, 'source'> {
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

/** Only one source is ever read, so a goroutine that several of them show counts once. */
function stackHistory(digests: Digest[]): Omit<History, 'source'> {
  const read = (figure: Figure): Series | undefined => usable(digests, seriesFrom(digests, figure));
  const stacks =
    read(metric('stack_bytes')) ??
    read(({ metrics: { stack_scan_bytes: inUse } }) => inUse && inUse / TUNING.stackInUse);
  if (stacks) return { stacks };
  const counts =
    read(metric('goroutines')) ??
    read(total('goroutine', 'goroutine')) ??
    read(total('goroutineleak', 'goroutineleak'));
  if (!counts) return {};
  const each = stackBytesEach(digests);
  return {
    stacks: { t: counts.t, y: counts.y.map((count) => count * each) },
    guessedStackBytes: each,
  };
}
