import { spawnSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { cliPath } from '@/test/support/server';

export interface Cost {
  ms: number;
  /** The most resident memory that the process has had. */
  peakBytes: number;
}

export interface Finished extends Cost {
  /** User and system time of all its threads. */
  cpuMs: number;
  stdout: string;
  /** It was ended at the cap. */
  capped: boolean;
}

const TIMED_OUT = 124;
/** The status of `leakscope analyze` for a leak. */
const FOUND_A_LEAK = 1;

/** Runs a whole process under GNU time. */
export function runTimed(command: string[], capSeconds = 1800): Finished {
  const args = ['-f', '%M %U %S', 'timeout', String(capSeconds), ...command];
  const startedAt = performance.now();
  const { status, stdout, stderr, error } = spawnSync('/usr/bin/time', args, {
    encoding: 'utf8',
    maxBuffer: 1 << 28,
    // Node.js would parse all of a machine's extra certificates before it ran a line.
    env: { ...process.env, NODE_EXTRA_CA_CERTS: undefined },
  });
  const ms = performance.now() - startedAt;
  if (error) throw error;
  const isVerdict = command.includes('analyze') && status === FOUND_A_LEAK;
  if (status !== 0 && status !== TIMED_OUT && !isVerdict)
    throw new Error(`${command[0]} failed: ${stderr}`);
  const [kibibytes, user, system] = stderr.trim().split('\n').at(-1)!.split(' ').map(Number);
  const [peakBytes, cpuMs] = [1024 * kibibytes, 1000 * (user + system)];
  return { ms, cpuMs, peakBytes, stdout, capped: status === TIMED_OUT };
}

export function leakscope(...args: string[]): string[] {
  return [process.execPath, cliPath, ...args];
}

/** Runs the commands one after another, `rounds` times over, and gives each one's medians. */
export function inTurn(commands: string[][], rounds: number): Finished[] {
  const all = Array.from({ length: rounds }, () => commands.map((command) => runTimed(command)));
  return commands.map((_, i) => ({ ...all[0][i], ...medianCost(all.map((round) => round[i])) }));
}

export function percentile(values: number[], share: number): number {
  return values.toSorted((a, b) => a - b)[Math.ceil(share * values.length) - 1];
}

export function median(values: number[]): number {
  return percentile(values, 0.5);
}

export function medianCost(costs: Cost[]): Cost {
  return {
    ms: median(costs.map(({ ms }) => ms)),
    peakBytes: median(costs.map(({ peakBytes }) => peakBytes)),
  };
}

function statusBytes(pid: number, field: string): number {
  const status = readFileSync(`/proc/${pid}/status`, 'utf8');
  return 1024 * Number(new RegExp(`${field}:\\s*(\\d+)`).exec(status)![1]);
}

export function peakBytesOf(pid: number): number {
  return statusBytes(pid, 'VmHWM');
}

export function residentBytesOf(pid: number): number {
  return statusBytes(pid, 'VmRSS');
}

/** The fields of /proc/PID/stat from the third on. None for a process that has gone. */
function statOf(pid: number | string): number[] {
  try {
    return readFileSync(`/proc/${pid}/stat`, 'utf8').split(') ').at(-1)!.split(' ').map(Number);
  } catch {
    return [];
  }
}

/** User and system time of all its threads, and of the children that it has waited for. */
export function cpuMsOf(pid: number): number {
  return statOf(pid)
    .slice(11, 15)
    .reduce((ms, ticks) => ms + 10 * ticks, 0);
}

/** The same, with the children that still run. */
export function treeCpuMsOf(pid: number): number {
  return readdirSync('/proc')
    .filter((name) => /^\d+$/.test(name) && statOf(name)[1] === pid)
    .reduce((ms, child) => ms + cpuMsOf(Number(child)), cpuMsOf(pid));
}

/** Resolves when the process has used under a tenth of a core for a second. */
export async function untilIdle(pid: number): Promise<void> {
  for (let seconds = 0, before = -Infinity; seconds < 300; seconds++) {
    if (cpuMsOf(pid) - before < 100) return;
    before = cpuMsOf(pid);
    await sleep(1000);
  }
  throw new Error('The server never came to rest');
}

/** Times work that a running process does. */
export async function timed<T>(pid: number, work: () => Promise<T>): Promise<Cost & { answer: T }> {
  const startedAt = performance.now();
  const answer = await work();
  return { ms: performance.now() - startedAt, peakBytes: peakBytesOf(pid), answer };
}
