import { readdir, readFile } from 'node:fs/promises';
import { posix } from 'node:path';
import { knownFigures } from '@/lib/formats/runtime/figures';
import type { Metrics } from '@/lib/profile/metrics';

/** /proc counts time in these on every architecture that Node.js runs on. */
const TICKS_A_SECOND = 100;
/** cgroup v1 writes "no limit" as the largest int64, rounded down to a page. */
const NO_LIMIT = 2 ** 62;

function read(path: string): Promise<string> {
  return readFile(path, 'utf8').catch(() => '');
}

/** Gives a function that measures the process, and gives null once it has ended. */
export function watchProcess(pid: number, root = '/'): () => Promise<Metrics | null> {
  const proc = posix.join(root, 'proc', String(pid));
  let firstStart: number | undefined;
  return async () => {
    const [status, stat] = [await read(`${proc}/status`), await read(`${proc}/stat`)];
    const field = (name: string): number =>
      Number(new RegExp(`^${name}:\\s*(\\d+)`, 'm').exec(status)?.[1]);
    // The program's name comes first and may hold anything. The start is the 20th field after it.
    const start = Number(stat.slice(stat.lastIndexOf(')') + 2).split(' ')[19]);
    firstStart ??= start;
    // A zombie has no memory, and another start time means that the id has been reused.
    if (Number.isNaN(field('VmRSS')) || start !== firstStart) return null;
    const bootTime = Number(/^btime (\d+)/m.exec(await read(posix.join(root, 'proc/stat')))?.[1]);
    return knownFigures({
      rss_bytes: field('VmRSS') * 1024,
      rss_anon_bytes: (field('RssAnon') + field('RssShmem')) * 1024,
      rss_file_bytes: field('RssFile') * 1024,
      max_rss_bytes: field('VmHWM') * 1024,
      threads: field('Threads'),
      open_fds: (await readdir(`${proc}/fd`).catch(() => undefined))?.length,
      cgroup_limit_bytes: await cgroupLimit(proc, root),
      start_time_seconds: bootTime + start / TICKS_A_SECOND,
    });
  };
}

/** The lowest limit of the process's cgroup and of those above it. */
async function cgroupLimit(proc: string, root: string): Promise<number | undefined> {
  const groups = await read(`${proc}/cgroup`);
  const v1 = /^\d+:(?:[\w,]+,)?memory(?:,[\w,]+)?:(\/.*)$/m.exec(groups)?.[1];
  const group = v1 ?? /^0::(\/.*)$/m.exec(groups)?.[1];
  if (!group) return undefined;
  const [mount, file] = v1
    ? ['sys/fs/cgroup/memory', 'memory.limit_in_bytes']
    : ['sys/fs/cgroup', 'memory.max'];
  const isOutside = group.includes('/..');
  const paths = [isOutside ? '/' : group];
  while (paths[0] !== '/') paths.unshift(posix.dirname(paths[0]));
  const limitIn = (view: string, path: string): Promise<string> =>
    read(posix.join(view, mount, path, file));
  // Where the agent's own mount lacks the group, its top is the agent's container and not the
  // process's. The process's mount is then the one to read.
  const view = !isOutside && (await limitIn(root, group)) ? root : `${proc}/root`;
  const limits = await Promise.all(paths.map(async (path) => parseInt(await limitIn(view, path))));
  const lowest = Math.min(...limits.filter((limit) => limit < NO_LIMIT));
  return Number.isFinite(lowest) ? lowest : undefined;
}
