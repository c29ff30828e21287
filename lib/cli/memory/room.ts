import type { CopySize } from '@/lib/heap/image/copy';
import { formatBytes } from '@/lib/util/display';
import { UserError } from '@/lib/util/errors';
import { readOrEmpty } from './permission';

/** Two bitmaps of a bit a word come with each copy. */
const COPY_FACTOR = 1 + 2 / 64;
/** Its path, its bypasses, and a place in a queue. */
const BYTES_PER_OBJECT = 24;
/** Measured with 200,000 of them. */
const BYTES_PER_GOROUTINE = 1500;

function field(text: string, name: string): number {
  return Number(new RegExp(`^${name}:? +(\\d+)`, 'm').exec(text)?.[1] ?? NaN);
}

/** What this process can still take. Cached files do not count as used, since the kernel drops them. */
export function freeMemory(read: (path: string) => string = readOrEmpty): number {
  const [group, oldGroup] = [/^0::(.*)$/m, /:memory:(.*)$/m].map(
    (line) => line.exec(read('/proc/self/cgroup'))?.[1] ?? '',
  );
  const left = (folder: string, limit: string, used: string): number =>
    (Number(read(`${folder}/${limit}`)) || NaN) - field(read(`${folder}/memory.stat`), used);
  const known = [
    1024 * field(read('/proc/meminfo'), 'MemAvailable'),
    left(`/sys/fs/cgroup${group}`, 'memory.max', 'anon'),
    // With version 1 of cgroups, a container sees its own group at the top.
    ...['', oldGroup].map((path) =>
      left(`/sys/fs/cgroup/memory${path}`, 'memory.limit_in_bytes', 'total_rss'),
    ),
  ];
  return Math.min(...known.filter((bytes) => !Number.isNaN(bytes)));
}

/** In the service's own container, running out of memory could get the service killed. */
export function checkRoom(free: number, { bytes, objects, goroutines }: CopySize): void {
  const needed =
    bytes * COPY_FACTOR + objects * BYTES_PER_OBJECT + goroutines * BYTES_PER_GOROUTINE;
  if (needed <= free) return;
  throw new UserError(
    'limit_exceeded',
    `The capture needs about ${formatBytes(needed)} of memory, and ${formatBytes(Math.max(0, free))} ` +
      'is free here. The process was not paused. Run Leakscope in a container of its own, or take ' +
      'a core and read it on another machine.',
  );
}
