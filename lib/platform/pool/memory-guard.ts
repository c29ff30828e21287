import { setTimeout as sleep } from 'node:timers/promises';
import type { Lane } from '../task';
import type { Scheduler } from './scheduler';
import type { WorkerThread } from './worker-thread';

/** About the fastest that a thread can fill fresh memory. It says how soon to look again. */
const BYTES_A_MS = 2 * 1024 * 1024;
const LOOK_MS = { soonest: 5, latest: 1000 };

/** A task under which memory rose by less is not the cause, and stopping it would free nothing. */
const LEAST_GROWTH_BYTES = 8 * 1024 * 1024;

/** The likeliest cause comes first. Polls are small, and cannot be made again. */
const STOPPED_FIRST: Lane[] = ['upload', 'view', 'analysis', 'upkeep', 'collect'];

/**
 * Returns a function to call when a task starts. While any runs, it holds the process under
 * `ceilingBytes` by stopping threads, which costs one request where the kernel would end them all.
 */
export function memoryGuard(
  scheduler: Scheduler<WorkerThread>,
  ceilingBytes: number,
  releaseFreed: () => void,
): () => void {
  let isWatching = false;

  function threadToStop(resident: number): WorkerThread | undefined {
    const threads = scheduler.threads();
    // An idle thread holds only caches.
    const idle = threads.find(({ lane }) => !lane);
    if (idle) return idle.thread;
    const grown = threads.filter(
      ({ thread }) => resident - thread.residentAtStart >= LEAST_GROWTH_BYTES,
    );
    return STOPPED_FIRST.flatMap((lane) => grown.filter((one) => one.lane === lane))[0]?.thread;
  }

  async function watch(): Promise<void> {
    isWatching = true;
    while (scheduler.threads().some(({ lane }) => lane)) {
      if (process.memoryUsage.rss() > ceilingBytes) releaseFreed();
      const resident = process.memoryUsage.rss();
      const thread = resident > ceilingBytes && threadToStop(resident);
      if (thread) {
        thread.ranOutOfMemory = true;
        await scheduler.retire(thread);
      }
      const safeMs = (ceilingBytes - resident) / BYTES_A_MS;
      await sleep(Math.max(LOOK_MS.soonest, Math.min(LOOK_MS.latest, safeMs)), 0, { ref: false });
    }
    isWatching = false;
  }

  return () => void (isWatching || watch());
}
