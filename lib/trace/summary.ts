import type { Frame, Snapshot } from '@/lib/profile/model';
import { isLauncher } from '@/lib/profile/waiters';
import { sumOf } from '@/lib/util/collections';
import type { TraceSite, TraceSummary } from './schema';

export function traceOf({ kind, detail }: Snapshot): TraceSummary | undefined {
  return kind === 'trace' ? (detail as TraceSummary | undefined) : undefined;
}

/** Rough sizes of the parsed objects, with their texts and series. */
const BYTES_A_SITE = 4000;
const BYTES_A_FRAME = 200;

/** An estimate of the memory that a summary holds, for bounding caches. */
export function traceBytes({ sites, frames, stacks }: TraceSummary): number {
  const frameIds = sumOf(stacks, ({ length }) => length);
  return sites.length * BYTES_A_SITE + frames.length * BYTES_A_FRAME + 8 * frameIds;
}

export function framesOf({ frames, stacks }: TraceSummary, stack: number): Frame[] {
  return stacks[stack].map((frame) => frames[frame]);
}

export function entryOf({ frames }: TraceSummary, { entry }: TraceSite): Frame | undefined {
  return entry === null ? undefined : frames[entry];
}

/** The `go` statement, or the call of a helper that stands for one, such as `errgroup`'s `Go`. */
export function creatorOf(trace: TraceSummary, site: TraceSite): Frame | undefined {
  const frames = framesOf(trace, site.stack);
  return frames.find((frame) => !isLauncher(frame)) ?? frames[0];
}
