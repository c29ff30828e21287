import { SOFT_LIMIT_AIM, TUNING } from './tuning';

/** A process at one moment, in bytes. */
export interface MemoryParts {
  live: number;
  /** How far GOGC lets the heap grow beyond `live`. */
  headroom: number;
  stacks: number;
  outside: number;
}

/** What decides how much of the headroom fills with garbage. Rates are for a millisecond. */
export interface Collector {
  /** Infinite when it is not known: the heap is then taken to reach its goal. */
  allocationRate: number;
  liveRate: number;
  headroomRate: number;
  longestCycleMs: number;
  /** GOMEMLIMIT, or infinity. */
  softLimit: number;
  /** The runtime's own memory, apart from what grows with the heap. */
  runtimeBytes: number;
}

/** What Go cannot do without, however often it collects. */
export function neededByGo({ live, stacks }: MemoryParts, { runtimeBytes }: Collector): number {
  return live * TUNING.heapOverhead + stacks + runtimeBytes;
}

/**
 * The garbage at the end of a cycle. A cycle of length c began when the headroom was
 * h - c * headroomRate, and ends when that much has been allocated, so
 * c = h / (allocationRate + headroomRate). What leaks meanwhile is not garbage. The runtime's timer
 * ends a quiet service's cycles early, and GOMEMLIMIT those that would pass it.
 */
export function garbageAtPeak(memory: MemoryParts, collector: Collector): number {
  const { allocationRate, liveRate, headroomRate, longestCycleMs, softLimit } = collector;
  const room = (SOFT_LIMIT_AIM * softLimit - neededByGo(memory, collector)) / TUNING.heapOverhead;
  const cycle = Math.min(longestCycleMs, memory.headroom / (allocationRate + headroomRate));
  const garbage =
    allocationRate === Infinity ? memory.headroom : (allocationRate - liveRate) * cycle;
  return Math.max(0, Math.min(room, garbage || 0));
}

/** The most that the process holds in a cycle. */
export function peakBytes(memory: MemoryParts, collector: Collector): number {
  const garbage = garbageAtPeak(memory, collector) * TUNING.heapOverhead;
  return neededByGo(memory, collector) + garbage + memory.outside;
}
