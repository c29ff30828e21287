import type { Digest } from '@/lib/detect/input/digest';
import type { Run } from '@/lib/detect/input/runs';
import type { Metrics } from '@/lib/profile/metrics';
import { figures, MIB } from '../detect/build';

/** Sizes are in MiB, and paces in MiB a minute. */
export interface Process {
  heap?: number;
  stacks?: number;
  native?: number;
  mappedFile?: number;
  garbage?: number;
  gogc?: number;
  softLimit?: number;
  /** Seconds between collections that something forces. */
  forcedEvery?: number;
}

const BASE = { live: 40, runtime: 8, binary: 10 };

/** Go's collector, second by second: a cycle ends at the goal, or when the runtime's timer does. */
function* seconds(process: Process): Generator<Metrics> {
  const { heap = 0, stacks = 0, native = 0, mappedFile = 0, garbage = 600 } = process;
  const { gogc = 100, softLimit = Infinity, forcedEvery = 120 } = process;
  let [allocated, goal, mapped] = [BASE.live, 0, 0];
  let [count, collectedAt] = [0, 0];
  for (let second = 0; ; second++) {
    const minutes = second / 60;
    const stack = 1 + stacks * minutes;
    allocated += (heap + garbage) / 60;
    if (allocated >= goal || second - collectedAt >= forcedEvery) {
      mapped = Math.max(mapped, allocated);
      const live = BASE.live + heap * minutes;
      allocated = live;
      const room = 0.97 * softLimit - BASE.runtime - stack;
      goal = Math.max(live, Math.min(room, live + ((live + stack / 2) * gogc) / 100));
      mapped = Math.min(mapped, Math.max(goal, live));
      [count, collectedAt] = [count + 1, second];
    }
    mapped = Math.max(mapped, allocated);
    const go = mapped + stack + BASE.runtime;
    const [anonymous, file] = [go + native * minutes, BASE.binary + mappedFile * minutes];
    const sizes = {
      heap_alloc_bytes: allocated,
      heap_goal_bytes: goal,
      heap_sys_bytes: mapped,
      heap_released_bytes: 0,
      stack_bytes: stack,
      sys_bytes: go,
      total_alloc_bytes: BASE.live + (heap + garbage) * minutes,
      rss_anon_bytes: anonymous,
      rss_bytes: anonymous + file,
      ...(softLimit < Infinity && { memory_limit_bytes: softLimit }),
    };
    const bytes = Object.entries(sizes).map(([name, size]) => [name, size * MIB]);
    yield { ...Object.fromEntries(bytes), gc_count: count, gogc_percent: gogc };
  }
}

/** Its figures, read every `everySeconds` until `minutes` have passed. */
export function watch(process: Process, minutes: number, everySeconds = 20): Digest[] {
  const polls: Metrics[] = [];
  let second = 0;
  for (const metrics of seconds(process)) {
    if (second % everySeconds === 0) polls.push(metrics);
    if (++second > 60 * minutes) break;
  }
  return figures((i) => polls[i], { length: polls.length, intervalMs: 1000 * everySeconds });
}

/** When its anonymous memory first reaches the limit. */
export function minutesToReach(process: Process, limitMib: number): number {
  let second = 0;
  for (const metrics of seconds(process)) {
    if (metrics.rss_anon_bytes! >= limitMib * MIB) break;
    second++;
  }
  return second / 60;
}

export function without(digests: Digest[], ...names: (keyof Metrics)[]): Digest[] {
  return digests.map((each) => {
    const metrics = { ...each.metrics };
    for (const name of names) delete metrics[name];
    return { ...each, metrics };
  });
}

export function runOf(...digests: Digest[][]): Run {
  return {
    instance: 'a',
    version: null,
    restart: null,
    digests: digests.flat().sort((a, b) => a.at - b.at),
  };
}
