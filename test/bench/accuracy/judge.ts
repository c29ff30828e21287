import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Verdict } from '@/lib/model/report';
import { readInput } from '@/lib/formats/read';
import type { Snapshot } from '@/lib/profile/model';

/** The snapshots taken at one time. */
export interface Moment {
  at: number;
  heap: Snapshot;
  goroutine: Snapshot;
  metrics?: Snapshot;
}

export interface Blame {
  verdict: 'leak' | 'suspect';
  kind: string;
  function?: string;
  line?: number;
  pattern?: string;
  candidates?: string[];
}

export interface Judgement {
  verdict: Verdict;
  /** Most important first. */
  blamed: Blame[];
}

/** Takes a recording, and returns what it would say after the first `count` moments. */
export type Judge = (moments: Moment[]) => (count: number) => Judgement;

export async function readMoments(dir: string, withMetrics: boolean): Promise<Moment[]> {
  const read = async (name: string): Promise<Snapshot> =>
    (await readInput(readFileSync(join(dir, name)), { name })).files[0].snapshots[0];
  const moments: Moment[] = [];
  for (const name of readdirSync(dir).sort()) {
    const time = /^heap-(.+)\.pb\.gz$/.exec(name)?.[1];
    if (!time) continue;
    const heap = await read(name);
    const goroutine = await read(`goroutine-${time}.pb.gz`);
    const metrics = withMetrics ? await read(`metrics-${time}.txt`) : undefined;
    moments.push({ at: heap.capturedAt!, heap, goroutine, metrics });
  }
  return moments;
}
