import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { basename, delimiter, resolve } from 'node:path';
import type { Readable } from 'node:stream';
import { UserError } from '@/lib/util/errors';

/** memleak's own default of 10 would hide a leak until it is among the largest. */
const MEMLEAK_STACKS = 1000;
const DETACH_MS = 3000;
const MEMLEAK_NAMES = ['memleak', 'memleak-bpfcc', '/usr/share/bcc/tools/memleak'];

export interface Tracer {
  output: Readable;
  /** Its exit status, or the signal that ended it. */
  ended: Promise<number | string>;
}

function findProgram(name: string): string | undefined {
  const folders = name.includes('/') ? ['.'] : (process.env.PATH ?? '').split(delimiter);
  return folders.map((folder) => resolve(folder, name)).find(existsSync);
}

/** `name` is cgoleak or memleak, or the path of one. */
export function tracerCommand(name: string, pid: number, intervalSeconds: number): string[] {
  const tool = /cgoleak|memleak/.exec(basename(name))?.[0];
  if (!tool)
    throw new UserError('bad_request', '--tracer must be cgoleak, memleak, the path of one, or -.');
  const program = (name === 'memleak' ? MEMLEAK_NAMES : [name]).map(findProgram).find(Boolean);
  if (!program)
    throw new UserError('bad_request', `Cannot find ${name}. Install it, or give its path.`);
  const interval = String(Math.ceil(intervalSeconds));
  if (tool === 'cgoleak') return [program, '--pid', String(pid), '--interval', interval];
  // In a pipe, C holds back its output until a buffer is full.
  const stdbuf = findProgram('stdbuf');
  return [
    ...(stdbuf ? [stdbuf, '-oL'] : []),
    program,
    '-p',
    String(pid),
    '-T',
    String(MEMLEAK_STACKS),
    interval,
  ];
}

export function startTracer([program, ...args]: string[], stopping: AbortSignal): Tracer {
  const env = { ...process.env, LEAKSCOPE_TOKEN: undefined, PYTHONUNBUFFERED: '1' };
  const child = spawn(program, args, { stdio: ['ignore', 'pipe', 'inherit'], env });
  stopping.addEventListener('abort', () => {
    child.kill();
    setTimeout(() => child.kill('SIGKILL'), DETACH_MS).unref();
  });
  const ended = once(child, 'exit').then(
    ([status, signal]) => (status ?? signal) as number | string,
    (error: NodeJS.ErrnoException) => error.code ?? error.message,
  );
  return { output: child.stdout, ended };
}
