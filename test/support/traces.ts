import { execFile } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { gunzipSync } from 'node:zlib';
import { HEADER_BYTES } from '@/lib/formats/trace/detect';
import { TraceCursor, Wire } from '@/lib/formats/trace/wire';
import type { Frame } from '@/lib/profile/model';
import type { TraceSummary } from '@/lib/trace/schema';
import { entryOf, framesOf } from '@/lib/trace/summary';
import { sumOf } from '@/lib/util/collections';
import { projectRoot } from './needs';
import { scratchDir } from './server';

const run = promisify(execFile);

/** Scenarios of test/traces/lab. */
export const LEAKS = ['send', 'timeout', 'nil', 'receive', 'ticker'];
export const HEALTHY = [
  ...['churn', 'garbage', 'timers', 'pull', 'resident', 'pool', 'slow-pool', 'growing-pool'],
  ...['young', 'long-polls', 'rising-load', 'batch', 'late-burst'],
];

export const traceFixture = (name: string) =>
  join(projectRoot, 'test/fixtures/traces', `${name}.trace.gz`);

export const traceBytesOf = (name: string) => gunzipSync(readFileSync(traceFixture(name)));

/** The line of the lab's `go` statement in this function, from its source. */
export function goStatementLine(name: string): number {
  const lines = readFileSync(join(projectRoot, 'test/traces/lab/leaks.go'), 'utf8').split('\n');
  const start = lines.findIndex((line) => line.startsWith(`func ${name}(`));
  return 1 + lines.findIndex((line, index) => index > start && /^\tgo /.test(line));
}

export async function buildTraceTool(name: 'lab' | 'peer', env = {}) {
  const binary = join(scratchDir(), name);
  await run('go', ['build', '-trimpath', '-buildvcs=false', '-o', binary, '.'], {
    cwd: join(projectRoot, 'test/traces', name),
    env: { ...process.env, ...env },
  });
  return binary;
}

export async function recordTrace(args: string[], env = {}) {
  const file = join(scratchDir(), 'lab.trace');
  await run(await buildTraceTool('lab', env), ['-out', file, ...args], {
    env: { ...process.env, ...env },
  });
  return file;
}

const NOT_BLOCKED = ['running', 'runnable', 'syscall'];
const line = (frame?: Frame) => (frame ? `${frame.function}:${frame.line}` : '');

/** A summary in the form that test/traces/peer prints. */
export function asPeerCounts(trace: TraceSummary) {
  const earlier = trace.sites.filter(({ kind }) => kind === 'earlier');
  const sites = trace.sites
    .filter(({ kind }) => kind !== 'earlier')
    .map((site) => {
      const waiting: Record<string, number> = {};
      for (const { state, stack, count } of site.survivors) {
        const leaf = line(framesOf(trace, stack)[0]);
        if (leaf && !NOT_BLOCKED.includes(state)) waiting[leaf] = (waiting[leaf] ?? 0) + count;
      }
      const key = [entryOf(trace, site) ?? [], framesOf(trace, site.stack)].flat().map(line);
      const { started, ended, lifetimes, lastWake } = site;
      const lastWaker = line(lastWake ? framesOf(trace, lastWake.stack)[0] : undefined);
      const longestMs = lifetimes?.longestMs ?? 0;
      return [key.join('\n'), { started, ended, longestMs, waiting, lastWaker }] as const;
    });
  return {
    earlier: trace.totals.earlier,
    earlierEnded: sumOf(earlier, ({ ended }) => ended),
    sites: Object.fromEntries(sites),
    collections: trace.collections.count,
    peakHeap: Math.max(0, ...trace.heap.high.map(Number)),
    lastGoal: trace.heap.goal.at(-1) ?? 0,
  };
}

export type PeerCounts = ReturnType<typeof asPeerCounts>;

/** Without the lifetimes, which the peer shifts by nanoseconds to keep its times apart. */
export function exactPart(counts: PeerCounts) {
  const sites = Object.entries(counts.sites).map(([key, { longestMs, ...rest }]) => [key, rest]);
  return { ...counts, sites: Object.fromEntries(sites) };
}

/** Where each batch lies. The mark that ends a generation counts as its last batch. */
export function batchesOf(bytes: Buffer) {
  const batches: {
    start: number;
    end: number;
    generation: number;
    content: number;
    timeAt?: number;
  }[] = [];
  const cursor = new TraceCursor(bytes);
  for (cursor.at = HEADER_BYTES; !cursor.isDone;) {
    const start = cursor.at;
    const type = cursor.byte();
    if (type === Wire.endOfGeneration) {
      batches.push({
        start,
        end: cursor.at,
        generation: batches.at(-1)!.generation,
        content: type,
      });
      continue;
    }
    const [generation] = [cursor.number(), cursor.number()];
    const timeAt = cursor.at;
    const [, length] = [cursor.number(), cursor.number()];
    const content = bytes[cursor.at];
    batches.push({ start, end: (cursor.at += length), generation, content, timeAt });
  }
  return batches;
}
