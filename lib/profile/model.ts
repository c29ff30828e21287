import type { z } from 'zod';
import type { Kind } from './kinds';
import type { sampleTypeSchema, snapshotInfoSchema, totalsSchema } from './schemas/snapshot';
import type { frameSchema } from './schemas/frame';

export type { Kind };

export type Frame = z.infer<typeof frameSchema>;

/**
 * Stack `s` is `frameIds[offsets[s]]` up to `frameIds[offsets[s + 1]]`, leaf first.
 * A table never changes, and snapshots may share one that holds stacks they do not use.
 */
export interface StackTable {
  frames: readonly Frame[];
  offsets: Uint32Array;
  frameIds: Uint32Array;
}

/** What sets samples with the same stack apart. A field is absent when the source is silent. */
export interface Traits {
  labels?: Record<string, string>;
  /** Heap: the size of each object, pprof's numeric `bytes` label. */
  objectBytes?: number;
  /** The wait reason alone, as the runtime prints it: `chan receive (nil chan)`. */
  state?: string;
  creator?: Frame;
  lockedToThread?: true;
  /** The runtime has proved that these goroutines can never run again. */
  leaked?: true;
}

export type SampleType = z.infer<typeof sampleTypeSchema>;

/** One entry for each goroutine of a dump that lists them singly. */
export interface GoroutineList {
  ids: Float64Array;
  /** 0 where the dump names no parent. */
  parentIds: Float64Array;
  waitMinutes: Uint32Array;
  /** The sample that counts this goroutine. */
  samples: Uint32Array;
}

export type SnapshotInfo = z.infer<typeof snapshotInfoSchema>;

/** Sample `i` has stack `sampleStacks[i]`, `traits[sampleTraits[i]]` and `values[type][i]`. */
export interface Snapshot extends SnapshotInfo {
  stacks: StackTable;
  traits: readonly Traits[];
  sampleStacks: Uint32Array;
  sampleTraits: Uint32Array;
  values: Float64Array[];
  goroutines?: GoroutineList;
  /** What its kind holds beyond samples, as plain JSON. It is stored whole. */
  detail?: unknown;
}

export type Totals = z.infer<typeof totalsSchema>;

export function stackCount(stacks: StackTable): number {
  return stacks.offsets.length - 1;
}

export function stackFrameIds(stacks: StackTable, stack: number): Uint32Array {
  return stacks.frameIds.subarray(stacks.offsets[stack], stacks.offsets[stack + 1]);
}

export function stackFrames(stacks: StackTable, stack: number): Frame[] {
  return Array.from(stackFrameIds(stacks, stack), (id) => stacks.frames[id]);
}

export function frameKey(frame: Frame): string {
  return `${frame.function}\0${frame.file}\0${frame.line}`;
}

/** Sums by sample type. A snapshot of kind `metrics` has no samples, and gives its figures. */
export function totalsOf(snapshot: Snapshot): Totals {
  if (snapshot.kind === 'metrics') return { ...snapshot.metrics };
  return Object.fromEntries(
    snapshot.sampleTypes.map(({ type }, column) => [type, sumOf(snapshot.values[column])]),
  );
}

/** A plain loop, because `reduce` is several times slower on a typed array. */
function sumOf(values: Float64Array): number {
  let sum = 0;
  for (let i = 0; i < values.length; i++) sum += values[i];
  return sum;
}
