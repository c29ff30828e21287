import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import { watchProcess } from '@/lib/collect/agent/process';
import { readInput } from '@/lib/formats/read';
import type { Metrics } from '@/lib/profile/metrics';
import { totalsOf, type Kind, type Snapshot, type Totals } from '@/lib/profile/model';
import { projectRoot } from '@/test/support/needs';
import { Random } from '../simulation/random';
import type { Case } from './cases';

export interface Reading {
  /** Milliseconds into the run. */
  at: number;
  kind: Kind;
  totals: Totals;
  metrics: Metrics;
  /** Goroutine profiles only: how many have a stack of each depth. */
  depths?: [frames: number, goroutines: number][];
}

export interface Recording {
  case: Case;
  readings: Reading[];
  /** When each reached its limit, by the kernel's and the runtime's own figures. */
  reached: { resident?: number; anonymous?: number; soft?: number };
}

/** A stepped poll counts as a second, so that no cycle is one that the runtime's timer would end. */
const STEPPED_POLL_MS = 1000;
const STEPS_A_POLL = 4;
const MOST_POLLS = 600;
const WARM_UP_POLLS = 4;
/** The standard deviation of the load from poll to poll, as a share. */
const LOAD_SCATTER = 0.25;
const JEMALLOC = { LD_PRELOAD: 'libjemalloc.so.2', MALLOC_CONF: 'prof:true' };

export async function buildLeaker(): Promise<string> {
  const binary = join(projectRoot, '.cache/time-left/leaker');
  const cwd = join(projectRoot, 'test/bench/time-left/leaker');
  await promisify(execFile)('go', ['build', '-trimpath', '-buildvcs=false', '-o', binary], { cwd });
  return binary;
}

/** Runs a real process until its anonymous memory passes the limit. */
export async function record(binary: string, setting: Case): Promise<Recording> {
  const { leak, gogc, softLimit, objectBytes } = setting;
  const env = {
    GOGC: `${gogc}`,
    GOMEMLIMIT: `${softLimit ?? 'off'}`,
    ...(leak === 'native' && JEMALLOC),
  };
  const child = spawn(binary, ['-leak', leak, '-size', `${objectBytes}`], {
    env: { ...process.env, ...env },
    stdio: ['pipe', 'pipe', 'inherit'],
  });
  try {
    const [url] = await once(createInterface(child.stdout), 'line');
    return await drive(url, child.pid!, setting);
  } finally {
    child.kill('SIGKILL');
  }
}

async function drive(url: string, pid: number, setting: Case): Promise<Recording> {
  const { leak, limit, softLimit, pollMs } = setting;
  const random = new Random(setting.seed + 1);
  const measure = watchProcess(pid);
  const paths = ['metrics', 'debug/pprof/heap', 'debug/pprof/goroutine'];
  if (leak === 'native') paths.push('native');
  const recording: Recording = { case: setting, readings: [], reached: {} };
  const { readings, reached } = recording;
  const started = Date.now();
  for (let poll = 0; poll < MOST_POLLS; poll++) {
    const timeAt = (share: number): number => (poll + share) * (pollMs || STEPPED_POLL_MS);
    for (const path of paths) {
      const [snapshot] = (await readInput(await get(`${url}/${path}`))).files[0].snapshots;
      const metrics = path === 'metrics' ? { ...snapshot.metrics, ...(await measure()) } : {};
      readings.push({
        at: timeAt(0),
        kind: snapshot.kind,
        totals: totalsOf(snapshot),
        metrics,
        depths: depthsOf(snapshot),
      });
      // The runtime has no headroom left to give.
      if (softLimit && metrics.heap_goal_bytes! < 1.02 * metrics.heap_live_bytes!)
        reached.soft ??= timeAt(-0.5);
    }
    const load = Math.max(0, 1 + LOAD_SCATTER * random.normal());
    const work = Object.entries({
      leak: setting.leakPerPoll * load,
      garbage: setting.garbagePerPoll * load,
      cache: poll < WARM_UP_POLLS ? setting.cacheBytes / WARM_UP_POLLS : 0,
    }).map(([name, bytes]) => `${name}=${Math.round(bytes / STEPS_A_POLL)}`);
    for (let step = 1; step <= STEPS_A_POLL; step++) {
      await get(`${url}/work?${work.join('&')}`);
      const at = timeAt(step / STEPS_A_POLL);
      const { peak, file } = kernelFigures(pid);
      if (peak >= limit) reached.resident ??= at;
      if (peak - file >= limit) return { ...recording, reached: { ...reached, anonymous: at } };
      if (pollMs) await sleep(started + at - Date.now());
    }
  }
  throw new Error(`The process did not reach its limit: ${JSON.stringify(setting)}`);
}

function depthsOf({ kind, sampleStacks, stacks, values }: Snapshot): Reading['depths'] {
  if (kind !== 'goroutine') return undefined;
  return Array.from(sampleStacks, (stack, i) => [
    stacks.offsets[stack + 1] - stacks.offsets[stack],
    values[0][i],
  ]);
}

async function get(url: string): Promise<Uint8Array> {
  const response = await fetch(url);
  if (!response.ok) throw new Error(`${url} gave ${response.status}: ${await response.text()}`);
  return new Uint8Array(await response.arrayBuffer());
}

/** The kernel's high-water mark sees the peaks between polls. */
function kernelFigures(pid: number): { peak: number; file: number } {
  const status = readFileSync(`/proc/${pid}/status`, 'utf8');
  const bytes = (name: string): number => 1024 * parseInt(status.split(`${name}:`)[1]);
  return { peak: bytes('VmHWM'), file: bytes('RssFile') };
}
