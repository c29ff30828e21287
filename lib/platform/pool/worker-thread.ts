import { join } from 'node:path';
import type { Logger } from 'pino';
import { Piscina } from 'piscina';
import { packageRoot } from '@/lib/util/package-root';
import type { Config } from '../config';
import type { TaskName, TaskResult } from '../task';
import type { PoolThread } from './scheduler';

export class WorkerThread implements PoolThread {
  private readonly piscina: Piscina;
  /** The process's resident memory when the last task began. */
  residentAtStart = 0;
  /** Its task took the process too near to its memory limit. */
  ranOutOfMemory = false;

  constructor(
    config: Config,
    log: Logger,
    niceness: number,
    private readonly releaseFreed: () => void,
  ) {
    this.piscina = new Piscina({
      filename: join(packageRoot, 'dist/worker.js'),
      workerData: { config, niceness },
      minThreads: 1,
      maxThreads: 1,
      // With atomics an idle thread blocks, and its database connections cannot be looked after.
      atomics: 'disabled',
      recordTiming: false,
    });
    // A task's own failure goes to its caller. This is that of a thread with no task.
    this.piscina.on('error', (err: unknown) => log.error({ err }, 'Worker thread failed'));
  }

  run(name: TaskName, input: unknown, move: Uint8Array[]): Promise<TaskResult> {
    this.residentAtStart = process.memoryUsage.rss();
    // A small Buffer is a window on memory that others share, which must stay here.
    const transferList = move
      .filter((bytes) => bytes.byteLength === bytes.buffer.byteLength)
      .map((bytes) => bytes.buffer as ArrayBuffer);
    return this.piscina.run({ name, input }, { transferList });
  }

  async stop(): Promise<void> {
    await this.piscina.destroy();
    this.releaseFreed();
  }
}
