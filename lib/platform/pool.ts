import { join } from 'node:path';
import { Piscina } from 'piscina';
import { UserError } from '@/lib/util/errors';
import { packageRoot } from '@/lib/util/package-root';
import type { RunTask } from './app';
import type { Config } from './config';
import type { Lane, TaskOutput, TaskResult, Tasks } from './task';

/**
 * A lane whose thread holds nothing worth keeping lets it go, and its memory with it.
 * When cores are short, a lane with more niceness gives way to pages.
 */
const LANES: Record<Lane, { longestQueue: number; idleMs: number; niceness: number }> = {
  upload: { longestQueue: 200, idleMs: 60_000, niceness: 7 },
  collect: { longestQueue: 2000, idleMs: Infinity, niceness: 4 },
  view: { longestQueue: 200, idleMs: Infinity, niceness: 0 },
  analysis: { longestQueue: 200, idleMs: Infinity, niceness: 4 },
  upkeep: { longestQueue: 10, idleMs: 10_000, niceness: 7 },
};

export interface Pool {
  run: RunTask;
  /** Tasks that are waiting, by lane. */
  queueLengths(): Record<string, number>;
  close(): Promise<void>;
}

export function createPool(config: Config, tasks: Tasks): Pool {
  const threads = new Map<Lane, Piscina>();

  function threadOf(lane: Lane): Piscina {
    let thread = threads.get(lane);
    if (!thread) {
      thread = new Piscina({
        filename: join(packageRoot, 'dist/worker.js'),
        workerData: { config, niceness: LANES[lane].niceness },
        minThreads: LANES[lane].idleMs === Infinity ? 1 : 0,
        maxThreads: 1,
        idleTimeout: LANES[lane].idleMs,
        // With atomics an idle thread blocks, and its database connections cannot be looked after.
        atomics: 'disabled',
        recordTiming: false,
      });
      threads.set(lane, thread);
    }
    return thread;
  }

  // A thread takes a while to start, which the first page should not wait for.
  threadOf('view');

  return {
    async run(name, input, { move = [] } = {}) {
      const { lane } = tasks[name];
      const thread = threadOf(lane);
      if (thread.queueSize >= LANES[lane].longestQueue) {
        throw new UserError('overloaded', 'The server has too much work waiting. Try again soon.');
      }
      // A small Buffer is a window on memory that others share, which must stay here.
      const transferList = move
        .filter((bytes) => bytes.byteLength === bytes.buffer.byteLength)
        .map((bytes) => bytes.buffer as ArrayBuffer);
      const outcome = (await thread.run({ name, input }, { transferList })) as TaskResult;
      if ('refusal' in outcome) throw new UserError(outcome.refusal.code, outcome.refusal.message);
      return outcome.output as TaskOutput<typeof name>;
    },
    queueLengths: () =>
      Object.fromEntries([...threads].map(([lane, thread]) => [lane, thread.queueSize])),
    async close() {
      await Promise.all([...threads.values()].map((thread) => thread.close()));
    },
  };
}
