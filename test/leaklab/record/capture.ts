import { copyFileSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { gunzipSync, gzipSync } from 'node:zlib';
import { Profile } from 'pprof-format';
import { readProcess } from '@/lib/cli/memory/process';
import { summarise } from '@/lib/heap/summarise';
import {
  buildLeaklab,
  startLeaklab,
  type Leaklab,
  type LeaklabOptions,
} from '@/test/support/leaklab';

export const MINUTE = 60_000;
const TIME_NANOS_TAG = 0x48;

export type Feed = 'heap' | 'goroutine' | 'metrics';

export interface Capture {
  /** Like `heap-2026-03-02T09-00-00Z.pb.gz`. */
  name: string;
  at: number;
  bytes: Buffer;
}

export interface RunPlan {
  options: LeaklabOptions;
  feeds: readonly Feed[];
  snapshots: number;
  /** When the first snapshot is said to be taken. The process starts a minute before. */
  from: number;
  /** The snapshots, counted from 0, after which holders are captured. */
  holdersAfter?: number[];
  /** Runs after the last snapshot, while the process is still up. */
  finish?: (lab: Leaklab, at: number) => Promise<Capture[]>;
}

/** Profiles name their binary, so those that are committed come from a copy outside the checkout. */
export async function temporaryBinary(): Promise<string> {
  const dir = mkdtempSync(join(tmpdir(), 'leaklab-'));
  process.once('exit', () => rmSync(dir, { recursive: true }));
  copyFileSync(await buildLeaklab(), join(dir, 'leaklab'));
  return join(dir, 'leaklab');
}

export function captureName(kind: string, at: number, extension: string): string {
  return `${kind}-${new Date(at).toISOString().slice(0, 19).replaceAll(':', '-')}Z.${extension}`;
}

function timeField(nanos: bigint): Buffer {
  const bytes = [TIME_NANOS_TAG];
  for (; nanos > 0x7fn; nanos >>= 7n) bytes.push(Number(nanos & 0x7fn) | 0x80);
  return Buffer.from([...bytes, Number(nanos)]);
}

/** Overwrites the time in place, so that every other byte stays as the Go runtime wrote it. */
export function restampProfile(gzipped: Buffer, at: number): Buffer {
  const bytes = gunzipSync(gzipped);
  const recorded = timeField(BigInt(Profile.decode(bytes).timeNanos));
  const wanted = timeField(BigInt(at) * 1_000_000n);
  if (wanted.length !== recorded.length) throw new Error(`${at} does not fit the time field`);
  wanted.copy(bytes, bytes.indexOf(recorded));
  return gzipSync(bytes);
}

function restampMetrics(page: Buffer, at: number, startedAt: number): Buffer {
  const seconds = (time: number): string => (time / 1000).toExponential().replace('e+', 'e+0');
  return Buffer.from(
    String(page)
      .replace(/^(process_start_time_seconds) .*/m, `$1 ${seconds(startedAt)}`)
      .replace(/^(go_memstats_last_gc_time_seconds) .*/m, `$1 ${seconds(at)}`),
  );
}

async function capture(lab: Leaklab, feed: Feed, at: number, startedAt: number): Promise<Capture> {
  if (feed === 'metrics') {
    const bytes = restampMetrics(await lab.get('/metrics'), at, startedAt);
    return { name: captureName(feed, at, 'txt'), at, bytes };
  }
  const bytes = restampProfile(await lab.get(`/debug/pprof/${feed}`), at);
  return { name: captureName(feed, at, 'pb.gz'), at, bytes };
}

async function captureHolders(lab: Leaklab, at: number, startedAt: number): Promise<Capture> {
  // In this process, since starting the command and warming it up takes most of a small capture.
  const { image, ...facts } = await readProcess(lab.pid, [], MINUTE, () => {});
  const [capturedAt, processStartedAt] = [at, startedAt].map((time) =>
    new Date(time).toISOString(),
  );
  const bytes = Buffer.from(
    JSON.stringify({ ...summarise(image, { ...facts, capturedAt }), processStartedAt }),
  );
  return { name: captureName('holders', at, 'json'), at, bytes };
}

/** Steps one process through its life, and stamps its snapshots as if each step took a minute. */
export async function recordRun(plan: RunPlan): Promise<Capture[]> {
  const { feeds, snapshots, from } = plan;
  const lab = await startLeaklab({ ...plan.options, tick: '0' });
  try {
    const captures: Capture[] = [];
    let at = from;
    for (let taken = 0; taken < snapshots; taken++) {
      if (taken > 0) await lab.step();
      at = from + taken * MINUTE;
      for (const feed of feeds) captures.push(await capture(lab, feed, at, from - MINUTE));
      if (plan.holdersAfter?.includes(taken))
        captures.push(await captureHolders(lab, at + 5000, from - MINUTE));
    }
    return [...captures, ...((await plan.finish?.(lab, at)) ?? [])];
  } finally {
    await lab.stop();
  }
}
