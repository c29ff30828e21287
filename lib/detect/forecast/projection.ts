import { DEFAULT_GOGC } from '@/lib/profile/memory-breakdown';
import type { Metrics } from '@/lib/profile/metrics';
import { changes, highest, HOUR, last, type Series } from '../trend/series';
import { garbageAtPeak, neededByGo, peakBytes, type Collector, type Memory } from './footprint';
import { stacksInUse } from './gogc';
import type { History } from './history';
import { lastPart, levelAt, paceOf, type Pace } from './pace';
import { FORCED_GC_MS, TUNING } from './tuning';

const PARTS = ['live', 'goal', 'stacks', 'goroutines', 'outside'] as const;
type Part = (typeof PARTS)[number];

/** A history with the pace of each part. */
export interface Growth {
  history: History;
  paces: Partial<Record<Part, Pace>>;
  latest: Metrics;
}

/** What the snapshots leave open. Anything left out takes its likeliest value. */
export interface Assumptions {
  /** Standard errors added to every pace. */
  errors?: number;
  gogc?: number;
  stackBytes?: number;
  /** A GOMEMLIMIT that the snapshots do not show. */
  softLimit?: number;
}

/** The process `ms` from now. */
export interface Projection {
  peak(ms: number): number;
  neededByGo(ms: number): number;
  /** How long the garbage of one cycle takes to make. */
  garbageMs(ms: number): number;
}

export function growthOf(history: History, latest: Metrics, now: number): Growth {
  const paces: Growth['paces'] = {};
  for (const part of PARTS) if (history[part]) paces[part] = paceOf(history[part], now);
  return { history, paces, latest };
}

export function project({ history, paces, latest }: Growth, assumed: Assumptions = {}): Projection {
  const { errors = 0, stackBytes = TUNING.stackBytes.usual } = assumed;
  const gogc = assumed.gogc ?? latest.gogc_percent ?? DEFAULT_GOGC;
  const inUse = latest.stack_bytes ? stacksInUse(latest) / latest.stack_bytes : TUNING.stackInUse;
  const memoryFrom = (read: (part: Part) => number): Memory => {
    const live = read('live');
    const stacks = read('stacks') + read('goroutines') * stackBytes;
    const byGogc = gogc < 0 ? Number.MAX_SAFE_INTEGER : ((live + stacks * inUse) * gogc) / 100;
    return {
      live,
      stacks,
      headroom: history.goal ? read('goal') - live : byGogc,
      outside: read('outside'),
    };
  };
  const rateOf = (part: Part): number => {
    const { rate = 0, error = 0 } = paces[part] ?? {};
    // Go counts pages that it has never touched, so only what is outside it can shrink for good.
    return part === 'outside' ? rate + errors * error : Math.max(0, rate + errors * error);
  };
  const memoryIn = (ms: number): Memory =>
    memoryFrom((part) => (paces[part]?.level ?? 0) + rateOf(part) * ms);

  const collector: Collector = {
    allocationRate: history.allocationRate ?? Infinity,
    liveRate: rateOf('live'),
    headroomRate: Math.max(0, memoryIn(HOUR).headroom - memoryIn(0).headroom) / HOUR,
    longestCycleMs: gogc < 0 || outlastsTimer(history) ? Infinity : FORCED_GC_MS,
    softLimit: history.softLimit ?? Infinity,
    runtimeBytes: runtimeBytes(latest),
  };
  const offset = history.used
    ? highestAbove(lastPart(history.used, TUNING.peakShare), (time) =>
        peakBytes(
          memoryFrom((part) => (history[part] ? levelAt(history[part], time) : 0)),
          collector,
        ),
      )
    : TUNING.unprofiledBytes;
  const ahead = { ...collector, softLimit: assumed.softLimit ?? collector.softLimit };
  return {
    peak: (ms) => peakBytes(memoryIn(ms), ahead) + offset,
    neededByGo: (ms) => neededByGo(memoryIn(ms), ahead),
    garbageMs: (ms) => garbageAtPeak(memoryIn(ms), ahead) / ahead.allocationRate,
  };
}

/** Ties the model to the peaks that were measured, whatever it leaves out. */
function highestAbove({ t, y }: Series, model: (time: number) => number): number {
  return highest(y.map((level, i) => level - model(t[i])));
}

function runtimeBytes(latest: Metrics): number {
  const { sys_bytes: mapped, heap_sys_bytes: heap, stack_bytes: stacks = 0 } = latest;
  if (!mapped || !heap) return 0;
  return Math.max(0, mapped - heap - stacks - (TUNING.heapOverhead - 1) * heap);
}

/** Cycles longer than the runtime allows, as when the snapshots' times are not the process's. */
function outlastsTimer({ live, used }: History): boolean {
  if (!live) return false;
  const step = last(changes((used ?? live).t));
  return last(changes(live.t)) > FORCED_GC_MS + 2 * step;
}
