import { totalmem } from 'node:os';
import { MIB } from '@/lib/util/units';

/** One thread for each lane of work is all that can be used. */
const MOST_THREADS = 5;

/** A worker needs about 80 MiB before it holds any data, and several times that for a large task. */
const BYTES_AN_EXTRA_THREAD = 384 * MIB;

/** What the main thread and one worker need with no data. */
const BASE_BYTES = 256 * MIB;

/** Of the total. The rest is for what a task allocates before it can be stopped. */
const CEILING_SHARE = 0.88;

/** How the server divides the memory that it may use. */
export interface MemoryPlan {
  totalBytes: number;
  /** A task that takes the process above this is stopped and refused. */
  ceilingBytes: number;
  threads: number;
  cacheBytesAThread: number;
  /** For request bodies, and as much again for polls that wait to be stored. */
  waitingBytes: number;
  /** Packed or unpacked. A file is in memory beside what is read from it, which can be as large. */
  largestInputBytes: number;
}

/** The container's limit, or the machine's memory where that is less. */
export function availableMemory(): number {
  return Math.min(process.constrainedMemory() || Infinity, totalmem());
}

export function planMemory(totalBytes: number): MemoryPlan {
  const threads = Math.min(MOST_THREADS, 1 + Math.floor(totalBytes / BYTES_AN_EXTRA_THREAD));
  return {
    totalBytes,
    ceilingBytes: totalBytes * CEILING_SHARE,
    threads,
    cacheBytesAThread: Math.min(256 * MIB, totalBytes / 6 / threads),
    waitingBytes: Math.min(512 * MIB, totalBytes / 10),
    largestInputBytes: Math.floor(Math.max(16 * MIB, (totalBytes - BASE_BYTES) / 2)),
  };
}
