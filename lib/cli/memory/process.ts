import { readFileSync, readlinkSync } from 'node:fs';
import { constants, getPriority, setPriority } from 'node:os';
import { Elf } from '@/lib/heap/binary/elf';
import { chooseProgram } from '@/lib/heap/binary/choose';
import { Executable } from '@/lib/heap/binary/executable';
import { Anchors } from '@/lib/heap/image/anchors';
import { copyMemory, type Copy, type CopySource } from '@/lib/heap/image/copy';
import { imageOf } from '@/lib/heap/image/from-copy';
import { ChunkStore } from '@/lib/heap/image/store';
import { isUserError, messageOf, UserError } from '@/lib/util/errors';
import { openBinaries, openFile, type Source } from './files';
import { refusal, statusOf } from './permission';
import type * as Ptrace from './ptrace';
import { checkRoom, freeMemory } from './room';
import { formatPause, note, progressOf } from './text';

const { EPERM, EACCES, ESRCH, ENOENT } = constants.errno;
const MAX_REHEARSALS = 3;
/** Times the longest pause. Trials that take longer than this cannot end in a capture. */
const MAX_REHEARSAL_FACTOR = 20;

export async function readProcess(
  pid: number,
  binaries: string[],
  maxPauseMs: number,
  say: typeof note = note,
): Promise<Source> {
  if (process.platform !== 'linux' || process.arch !== 'x64') {
    const here = `${process.platform}/${process.arch}`;
    throw new UserError(
      'bad_request',
      `--pid needs Linux on amd64, but this machine is ${here}. You can still read a core or a heap dump here.`,
    );
  }
  const twins = await openBinaries(binaries);
  const system = await import('./ptrace').catch((error: unknown) => {
    throw new UserError(
      'bad_request',
      `--pid needs the koffi package, which did not load: ${messageOf(error)}`,
    );
  });
  try {
    // The id of a thread, as `top -H` shows, stands for its process.
    return capture(system, Number(statusOf(pid, 'Tgid')) || pid, twins, maxPauseMs, say);
  } catch (error) {
    const errno = Math.abs((error as { errno?: number }).errno ?? 0);
    if (errno === EPERM || errno === EACCES) throw refusal(pid);
    if (errno !== ESRCH && errno !== ENOENT) throw error;
    throw new UserError(
      'not_found',
      `There is no process ${pid}, or it has ended. Process ids inside a container differ from those on the host.`,
    );
  }
}

function capture(
  system: typeof Ptrace,
  pid: number,
  twins: Elf[],
  maxPauseMs: number,
  say: typeof note,
): Source {
  const path = readlinkSync(`/proc/${pid}/exe`);
  const running = new Elf(openFile(`/proc/${pid}/exe`, `Process ${pid} (${path})`));
  const program = chooseProgram(
    [running, ...twins],
    (elf) => new Executable(elf, biasOf(pid, path, elf)),
  );
  const memory = system.processMemory(pid);
  const [anchors, store] = [new Anchors(program), new ChunkStore()];
  const source: CopySource = { program, anchors, memory, store, threads: [], tick: () => {} };

  const estimatedMs = urgently(() => estimatePause(source, maxPauseMs));
  if (estimatedMs > maxPauseMs) throw tooLong(`about ${formatPause(estimatedMs)}`, maxPauseMs);
  say(`Pausing process ${pid} for about ${formatPause(estimatedMs)}.`);

  const [capturedAt, start] = [new Date().toISOString(), performance.now()];
  const copy = urgently(() => copyWhileStopped(system, pid, source, maxPauseMs));
  const pause = { ms: Math.ceil(performance.now() - start), estimatedMs };
  say(`The process is running again after a pause of ${formatPause(pause.ms)}.`);
  return { image: imageOf(source, copy), source: 'process', capturedAt, pause };
}

function tooLong(pause: string, maxPauseMs: number): UserError {
  const problem = `The process would be paused for ${pause}, but --max-pause is ${formatPause(maxPauseMs)}.`;
  return new UserError(
    'limit_exceeded',
    `${problem} The process was not paused. Raise --max-pause to allow this.`,
  );
}

function copyWhileStopped(
  system: typeof Ptrace,
  pid: number,
  source: CopySource,
  maxPauseMs: number,
): Copy {
  // Ctrl-Z would stop this process while it holds the other.
  const ignore = (): void => {};
  process.on('SIGTSTP', ignore);

  const start = performance.now();
  const tick = (): void => {
    if (performance.now() - start < maxPauseMs) return;
    throw new UserError(
      'limit_exceeded',
      `The copy took longer than --max-pause, ${formatPause(maxPauseMs)}. Process ${pid} is running again.`,
    );
  };
  try {
    return system.whileStopped(pid, tick, (threads) => copyMemory({ ...source, threads, tick }));
  } finally {
    process.off('SIGTSTP', ignore);
  }
}

/** On a busy machine, waiting for a core would be most of the pause. Only root may jump the queue. */
function urgently<T>(work: () => T): T {
  const usual = getPriority();
  try {
    setPriority(constants.priority.PRIORITY_HIGHEST);
  } catch {
    return work();
  }
  try {
    return work();
  } finally {
    setPriority(usual);
  }
}

/**
 * Times the same copy while the process runs. That also readies the memory and the code for the
 * real one, so the first time is too high and a second is taken.
 */
function estimatePause(source: CopySource, maxPauseMs: number): number {
  const times: number[] = [];
  const [free, progress] = [freeMemory(), progressOf('Estimating the pause')];
  const hopeless = performance.now() + MAX_REHEARSAL_FACTOR * Math.max(1000, maxPauseMs);
  const trial: CopySource = {
    ...source,
    tick: () => {
      progress();
      if (performance.now() > hopeless)
        throw tooLong(`more than ${formatPause(maxPauseMs)}`, maxPauseMs);
    },
    beforeCopy: (size) => checkRoom(free, size),
  };
  for (let attempt = 1; attempt <= MAX_REHEARSALS; attempt++) {
    const start = performance.now();
    try {
      copyMemory(trial);
      times.push(Math.ceil(performance.now() - start));
    } catch (error) {
      // The runtime may move one of its lists while it is being read.
      const raced = isUserError(error) && error.code === 'corrupt';
      if (!raced || (attempt === MAX_REHEARSALS && times.length === 0)) throw error;
    }
    source.store.reset();
    if (times.length > 1 && Math.min(...times) <= maxPauseMs) break;
  }
  return Math.min(...times);
}

/** How far above its linked addresses the program was loaded. */
function biasOf(pid: number, path: string, elf: Elf): number {
  if (!elf.isMovable) return 0;
  const mapping = readFileSync(`/proc/${pid}/maps`, 'utf8')
    .split('\n')
    .find((line) => line.endsWith(` ${path}`));
  if (!mapping) throw new UserError('bad_request', `Process ${pid} has not loaded ${path}.`);
  return parseInt(mapping, 16) - Math.floor(elf.segments[0].address / 4096) * 4096;
}
