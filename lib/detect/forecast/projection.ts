import { DEFAULT_GOGC } from '@/lib/profile/memory-breakdown';
import type { Metrics } from '@/lib/profile/metrics';
import { HOUR } from '@/lib/util/units';
import { last, mean } from '../trend/series';
import { lastPart, levelAt } from './figures';
import {
  garbageAtPeak,
  neededByGo,
  peakBytes,
  type Collector,
  type MemoryParts,
} from './footprint';
import { stacksInUse } from './gogc';
import type { MemoryHistory } from './history';
import { paceOf, type GrowthPace } from './pace';
import { FORCED_GC_MS, TUNING } from './tuning';

const PARTS = ['live', 'goal', 'stacks', 'outside', 'allocation'] as const;
type Part = (typeof PARTS)[number];

/** A history with the pace of each part. */
export interface MemoryGrowth {
  history: MemoryHistory;
  paces: Partial<Record<Part, GrowthPace>>;
  latest: Metrics;
  now: number;
}

/** What the snapshots leave open. Anything left out takes its likeliest value. */
export interface Assumptions {
  /** Standard errors added to every pace and level. */
  errors?: number;
  gogc?: number;
  /** Times the size of the stacks, where that is a guess. */
  stackFactor?: number;
  /** A GOMEMLIMIT that the snapshots do not show, low enough to leave the collector no headroom. */
  isSqueezed?: boolean;
}

/** The process `ms` from now. */
export interface Projection {
  peak(ms: number): number;
  neededByGo(ms: number): number;
  /** How long the garbage of one cycle takes to make. */
  garbageMs(ms: number): number;
}

export function growthOf(history: MemoryHistory, latest: Metrics, now: number): MemoryGrowth {
  const paces: MemoryGrowth['paces'] = {};
  for (const part of PARTS) if (history[part]) paces[part] = paceOf(history[part], now);
  return { history, paces, latest, now };
}

export function project(growth: MemoryGrowth, assumed: Assumptions = {}): Projection {
  const { history, paces } = growth;
  const { errors = 0 } = assumed;
  const rateOf = (part: Part): number => {
    const { rate = 0, error = 0 } = paces[part] ?? {};
    // Go counts pages that it has never touched, so only what is outside it can shrink for good.
    return Math.max(part === 'outside' ? -Infinity : 0, rate + errors * error);
  };
  const memoryIn = (ms: number): MemoryParts =>
    memoryFrom(growth, assumed, (part) => {
      const { level = 0, scatter = 0 } = paces[part] ?? {};
      return level + errors * scatter + rateOf(part) * ms;
    });
  const allocationIn = allocationRate(growth, errors);
  const byGogc: Collector = {
    allocationRate: allocationIn(0),
    liveRate: rateOf('live'),
    headroomRate: Math.max(0, memoryIn(HOUR).headroom - memoryIn(0).headroom) / HOUR,
    longestCycleMs: Infinity,
    softLimit: history.softLimit ?? Infinity,
    runtimeBytes: runtimeBytes(growth.latest),
  };
  const past = { ...byGogc, longestCycleMs: longestCycle(growth, byGogc) };
  const ahead = (ms: number): Collector => ({
    ...past,
    allocationRate: allocationIn(ms),
    softLimit: assumed.isSqueezed ? 0 : past.softLimit,
  });
  const offset = unmodelledBytes(growth, assumed, past);
  return {
    peak: (ms) => peakBytes(memoryIn(ms), ahead(ms)) + offset,
    neededByGo: (ms) => neededByGo(memoryIn(ms), past),
    garbageMs: (ms) => garbageAtPeak(memoryIn(ms), ahead(ms)) / ahead(ms).allocationRate,
  };
}

/**
 * A leak can make garbage of its own, as leaked tickers and ever longer profiles do. Traffic moves
 * this rate too, so a rise counts only for as much as it stands out from scatter.
 */
function allocationRate({ history, paces }: MemoryGrowth, errors: number): (ms: number) => number {
  if (!history.allocation || !paces.allocation) return () => Infinity;
  const { rate, error } = paces.allocation;
  const recent = Math.max(Number.EPSILON, mean(lastPart(history.allocation, TUNING.recentShare).y));
  return (ms) => recent + Math.max(0, rate + (errors - 1) * error) * ms;
}

function memoryFrom(
  { history, latest }: MemoryGrowth,
  assumed: Assumptions,
  read: (part: Part) => number,
): MemoryParts {
  const gogc = assumed.gogc ?? latest.gogc_percent ?? DEFAULT_GOGC;
  const live = read('live');
  const stacks = read('stacks') * (history.guessedStackBytes ? (assumed.stackFactor ?? 1) : 1);
  const inUse = latest.stack_bytes ? stacksInUse(latest) / latest.stack_bytes : TUNING.stackInUse;
  const byGogc = gogc < 0 ? Number.MAX_SAFE_INTEGER : ((live + stacks * inUse) * gogc) / 100;
  const headroom = !history.live ? 0 : history.goal ? read('goal') - live : byGogc;
  return { live, stacks, headroom, outside: read('outside') };
}

/** The process as it was. After the last collection, the heap went on growing unseen. */
function memoryAt(growth: MemoryGrowth, assumed: Assumptions, time: number): MemoryParts {
  return memoryFrom(growth, assumed, (part) => {
    const [series, pace] = [growth.history[part], growth.paces[part]];
    if (!series || !pace) return 0;
    return levelAt(series, time) + Math.max(0, pace.rate) * Math.max(0, time - last(series.t));
  });
}

/** Ties the model to the peaks that were measured, whatever it leaves out. */
function unmodelledBytes(growth: MemoryGrowth, assumed: Assumptions, collector: Collector): number {
  if (!growth.history.used) return TUNING.unprofiledBytes;
  const { t, y } = lastPart(growth.history.used, TUNING.recentShare);
  const above = y.map((used, i) => used - peakBytes(memoryAt(growth, assumed, t[i]), collector));
  return above.sort()[Math.round(TUNING.peakQuantile * (above.length - 1))];
}

/**
 * The runtime's timer, unless the cycles that were seen say otherwise. They are longer when the
 * timer is off. They end far short of the goal when collections are forced, as by `heap?gc=1`.
 */
function longestCycle(growth: MemoryGrowth, collector: Collector): number {
  const { cycle, softLimit, goal } = growth.history;
  const timer = (growth.latest.gogc_percent ?? 0) < 0 ? Infinity : FORCED_GC_MS;
  if (!cycle) return timer;
  if (cycle.leastMs > FORCED_GC_MS) return Infinity;
  if (softLimit !== undefined && !goal) return timer;
  const fullMs =
    garbageAtPeak(memoryAt(growth, {}, cycle.from), collector) / collector.allocationRate;
  return cycle.mostMs < TUNING.forcedCycleShare * fullMs ? Math.min(timer, cycle.mostMs) : timer;
}

function runtimeBytes(latest: Metrics): number {
  const { sys_bytes: mapped, heap_sys_bytes: heap, stack_bytes: stacks = 0 } = latest;
  if (!mapped || !heap) return 0;
  return Math.max(0, mapped - heap - stacks - (TUNING.heapOverhead - 1) * heap);
}
