import { isHeldByLimit, liveHeapBytes } from '@/lib/profile/memory-breakdown';
import type { Metrics } from '@/lib/profile/metrics';
import type { Digest } from '../input/digest';
import { floors, last, lowest, span, tabulate, type Series } from '../trend/series';
import {
  byCollection,
  gain,
  heldByGo,
  isUsable,
  metric,
  seriesFrom,
  total,
  type Figure,
} from './figures';
import { lastPart, levelAt } from './pace';
import { LEAST_GOAL_BYTES, SOFT_LIMIT_AIM, TUNING } from './tuning';

/** The parts of a process's memory over time, each from the best source that the snapshots have. */
export interface History {
  live?: Series;
  /** Only while GOGC alone sets it. */
  goal?: Series;
  stacks?: Series;
  /** Only where no figure gives the size of the stacks. */
  goroutines?: Series;
  /** Memory that is not Go's. All of the process, where Go's part cannot be told from the rest. */
  outside?: Series;
  /** What counts against a hard limit, and where that figure is from. */
  used?: Series;
  source: 'anonymous' | 'resident' | 'go' | 'estimate';
  /** Bytes allocated in a millisecond. */
  allocationRate?: number;
  /** GOMEMLIMIT, as stated or as the heap goal gives it away. */
  softLimit?: number;
  /** Whether a GOMEMLIMIT would be stated if there were one. Pages that give GOGC give both. */
  statesLimit?: boolean;
}

/** `latest` holds the run's newest figures. With `goOnly`, memory outside Go is left out. */
export function historyOf(digests: Digest[], latest: Metrics, goOnly: boolean): History {
  const usable = (series: Series): Series | undefined =>
    isUsable(series, digests) ? series : undefined;
  const read = (figure: Figure): Series | undefined => usable(seriesFrom(digests, figure));
  const collected = (figure: Figure): Series | undefined =>
    usable(byCollection(digests, figure, (each) => each.metrics.gc_count ?? figure(each)));

  const stacks =
    read(metric('stack_bytes')) ??
    read(({ metrics: { stack_scan_bytes: inUse } }) => inUse && inUse / TUNING.stackInUse);
  const goal = collected(metric('heap_goal_bytes'));
  const stated = collected(({ metrics }) => metrics.heap_live_bytes || undefined);
  const profiled = usable(
    byCollection(digests, total('heap', 'inuse_space'), total('heap', 'alloc_space')),
  );
  const softLimit = latest.memory_limit_bytes ?? hiddenLimit(goal, stated ?? profiled, latest);
  const gogc = latest.gogc_percent;
  const isFree =
    goal !== undefined &&
    !isHeldByLimit({ ...latest, memory_limit_bytes: softLimit }) &&
    lowest(lastPart(goal, 1 / 2).y) > (LEAST_GOAL_BYTES * (gogc ?? 0)) / 100;
  const fromGoal = (): Series | undefined =>
    collected(({ metrics }) =>
      metrics.heap_goal_bytes ? liveHeapBytes({ ...metrics, gogc_percent: gogc }) : undefined,
    );
  const isGoalExact = isFree && (!stacks || gain(stacks) <= TUNING.minorStackGain * gain(goal));
  const live =
    stated ??
    (isGoalExact ? fromGoal() : profiled) ??
    (isFree ? fromGoal() : undefined) ??
    troughs(read(metric('heap_alloc_bytes')));

  const go = read(heldByGo);
  const anonymous = goOnly ? undefined : read(metric('rss_anon_bytes'));
  const resident = goOnly ? undefined : (anonymous ?? read(metric('rss_bytes')));
  const source = anonymous ? 'anonymous' : resident ? 'resident' : go ? 'go' : 'estimate';
  if (resident && !(go && live)) return { outside: resident, used: resident, source };
  return {
    live,
    goal: isFree ? goal : undefined,
    stacks,
    goroutines: stacks
      ? undefined
      : (read(metric('goroutines')) ?? read(total('goroutine', 'goroutine'))),
    outside:
      resident && go
        ? {
            t: resident.t,
            y: tabulate(resident.t.length, (i) => resident.y[i] - levelAt(go, resident.t[i])),
          }
        : goOnly
          ? undefined
          : read(total('native', 'inuse_space')),
    used: resident ?? go,
    source,
    allocationRate: rateOf(
      read(metric('total_alloc_bytes')) ??
        usable(byCollection(digests, total('heap', 'alloc_space'), total('heap', 'alloc_space'))),
    ),
    softLimit,
    statesLimit: digests.some(({ metrics }) => metrics.gogc_percent !== undefined),
  };
}

/** HeapAlloc is a sawtooth that stands on the live heap. */
function troughs(allocated: Series | undefined): Series | undefined {
  return allocated && floors(allocated, TUNING.stretches);
}

function rateOf(counter: Series | undefined): number | undefined {
  const recent = counter && lastPart(counter, 1 / 2);
  return recent && gain(recent) > 0 ? gain(recent) / span(recent) : undefined;
}

/** Older pages and MemStats do not state GOMEMLIMIT, but the goal stops following the live heap. */
function hiddenLimit(
  goal: Series | undefined,
  live: Series | undefined,
  latest: Metrics,
): number | undefined {
  if (!goal || !live) return undefined;
  const recent = lastPart(goal, TUNING.peakShare);
  const liveGain = levelAt(live, last(recent.t)) - levelAt(live, recent.t[0]);
  const isHeld =
    liveGain > LEAST_GOAL_BYTES &&
    gain(recent) !== 0 &&
    gain(recent) < TUNING.heldGoalGain * liveGain;
  const besideHeap = (latest.sys_bytes ?? 0) - (latest.heap_sys_bytes ?? 0);
  return isHeld ? last(goal.y) / SOFT_LIMIT_AIM + besideHeap : undefined;
}
