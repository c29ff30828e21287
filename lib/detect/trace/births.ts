import { sumOf } from '@/lib/util/collections';
import type { TraceSummary } from '@/lib/trace/schema';
import { TRACE } from './thresholds';

/** When a pile's goroutines started. Young ones may be in flight, so most figures leave them out. */
export interface Births {
  old: number;
  fromMs: number;
  spanMs: number;
  perMs: number;
  isSteady: boolean;
  /** New ones were still coming when the trace ended. */
  goesOn: boolean;
}

const total = (counts: number[]): number => sumOf(counts, (count) => count);

export function birthsOf(born: number[], { durationMs, oldMs }: TraceSummary): Births {
  const sliceMs = durationMs / born.length;
  const oldSlices = born.slice(0, Math.round((durationMs - oldMs) / sliceMs));
  const old = total(oldSlices);
  const busy = born.flatMap((count, slice) => (count > 0 ? slice : []));
  const pauses = busy.slice(1).map((slice, i) => slice - busy[i]);
  const { ofTrace, ofLongestPause } = TRACE.stopped;
  const longestPause = Math.max(ofTrace * born.length, ofLongestPause * Math.max(0, ...pauses));
  const goesOn = born.length - 1 - busy.at(-1)! <= longestPause;

  const span = oldSlices.slice(busy[0], oldSlices.findLastIndex((count) => count > 0) + 1);
  const thirds = [0, 1, 2].map((third) =>
    total(span.filter((_, slice) => Math.floor((3 * slice) / span.length) === third)),
  );
  const isSteady =
    span.length >= TRACE.steady.ofTrace * born.length &&
    thirds.every((count) => count >= TRACE.steady.inEachThird * old);
  // Bursts with pauses between them would seem faster if the rate were taken from first to last.
  const overMs = sliceMs * (goesOn ? oldSlices.length - busy[0] : span.length);
  const spanMs = sliceMs * span.length;
  return { old, fromMs: busy[0] * sliceMs, spanMs, perMs: old / overMs, isSteady, goesOn };
}
