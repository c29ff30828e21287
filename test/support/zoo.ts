import { execFile, spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { promisify } from 'node:util';
import type { HoldersCapture } from '@/lib/model/holders';
import { needs, projectRoot } from './needs';
import { runCli, scratchDir } from './server';
import { captureSchema } from '@/lib/holders/schema';

const run = promisify(execFile);

/** The last patch of each earlier release that is read. Go fetches them from its module proxy. */
export const OLDER_RELEASES = ['go1.22.12', 'go1.23.12', 'go1.24.11', 'go1.25.5'];

export function needsTracing() {
  const canTrace = process.platform === 'linux' && process.arch === 'x64';
  return needs('Linux on amd64', canTrace) && needs('Go', !spawnSync('go', ['version']).error);
}

export interface BuildOptions {
  /** A folder in test/holders. */
  program?: string;
  /** A package that its module requires, to build in its place. */
  main?: string;
  flags?: string[];
  env?: Record<string, string>;
}

export async function buildGo({ program = 'zoo', main = '.', flags = [], env }: BuildOptions = {}) {
  const binary = join(scratchDir(), program);
  await run('go', ['build', '-buildvcs=false', ...flags, '-o', binary, main], {
    cwd: join(projectRoot, 'test/holders', program),
    env: { ...process.env, ...env },
  });
  return binary;
}

export type Running = Awaited<ReturnType<typeof startGo>>;

/** Starts a program that prints one line when it is ready, and one for each command. */
export async function startGo(
  binary: string,
  args: string[] = [],
  options: { env?: Record<string, string>; uid?: number; cwd?: string } = {},
) {
  const env = { ...process.env, ...options.env };
  const child = spawn(binary, args, { ...options, env, stdio: ['pipe', 'pipe', 'ignore'] });
  const exited = once(child, 'exit');
  const lines = createInterface(child.stdout)[Symbol.asyncIterator]();
  async function answer() {
    const { value, done } = await lines.next();
    if (done) throw new Error(`${binary} ended`);
    return value as string;
  }
  await answer();
  return {
    pid: child.pid!,
    exited,
    ask(command: string) {
      child.stdin.write(`${command}\n`);
      return answer();
    },
    async stop() {
      child.kill('SIGKILL');
      await exited;
    },
  };
}

export async function holders(...args: (string | number)[]): Promise<HoldersCapture> {
  // A busy machine must not fail a test.
  const { status, stdout, stderr } = await runCli([
    'holders',
    ...args.map(String),
    '--json',
    '--max-pause=1m',
  ]);
  if (status !== 0) throw new Error(stderr);
  // Whatever the command writes, the other commands and the server must read.
  return captureSchema.parse(JSON.parse(stdout));
}

export async function gcore(pid: number) {
  const prefix = join(scratchDir(), 'core');
  await run('gcore', ['-o', prefix, String(pid)]);
  return `${prefix}.${pid}`;
}
