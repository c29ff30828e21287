import type { Logger } from 'pino';
import { formatBytes } from '@/lib/util/display';
import { UserError } from '@/lib/util/errors';
import { tuneAllocator } from '../allocator';
import type { RunTask } from '../app';
import type { Config } from '../config';
import type { TaskOutput, TaskResult, Tasks } from '../task';
import { memoryGuard } from './memory-guard';
import { Scheduler } from './scheduler';
import { WorkerThread } from './worker-thread';

export interface Pool {
  run: RunTask;
  /** Has a thread ready for the requests that follow a page. */
  prepare(): void;
  /** Tasks that are waiting, by lane. */
  queueLengths(): Record<string, number>;
  /** Waits for the tasks that have been given. */
  close(): Promise<void>;
}

export async function createPool(config: Config, log: Logger, tasks: Tasks): Promise<Pool> {
  const releaseFreed = await tuneAllocator();
  const { threads, ceilingBytes, totalBytes } = config.memory;
  const scheduler = new Scheduler(
    threads,
    (niceness) => new WorkerThread(config, log, niceness, releaseFreed),
  );
  const guardMemory = memoryGuard(scheduler, ceilingBytes, releaseFreed);
  const open = new Set<Promise<TaskResult>>();

  function explain(thread: WorkerThread, error: NodeJS.ErrnoException): never {
    if (!thread.ranOutOfMemory && error.code !== 'ERR_WORKER_OUT_OF_MEMORY') throw error;
    throw new UserError(
      'limit_exceeded',
      `This did not fit in the ${formatBytes(totalBytes)} of memory that Leakscope may use, ` +
        'so it was stopped. Try a smaller file or a shorter range, or give Leakscope more memory.',
    );
  }

  return {
    async run(name, input, { move = [] } = {}) {
      const ended = scheduler.run(tasks[name].lane, async (thread) => {
        const running = thread.run(name, input, move);
        guardMemory();
        return running.catch((error) => explain(thread, error));
      });
      open.add(ended);
      const result = await ended.finally(() => open.delete(ended));
      if ('refusal' in result) throw new UserError(result.refusal.code, result.refusal.message);
      return result.output as TaskOutput<typeof name>;
    },
    prepare: () => scheduler.prepare('view'),
    queueLengths: () => scheduler.queueLengths(),
    async close() {
      await Promise.allSettled(open);
      await Promise.all(scheduler.threads().map(({ thread }) => scheduler.retire(thread)));
    },
  };
}
