import type { Kind } from './kinds';

export type { Kind };

/** With no symbols, `function` is `module+0xoffset` (or `0xaddress`) and `file` is the module. */
export interface Frame {
  function: string;
  file: string;
  line: number;
  /** Set by `OwnCode` where the path alone misleads. It is no part of a frame's identity. */
  origin?: 'own' | 'dependency' | 'unknown';
}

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

export interface SampleType {
  type: string;
  unit: string;
}

/** One entry for each goroutine of a dump that lists them singly. */
export interface GoroutineList {
  ids: Float64Array;
  /** 0 where the dump names no parent. */
  parentIds: Float64Array;
  waitMinutes: Uint32Array;
  /** The sample that counts this goroutine. */
  samples: Uint32Array;
}

/** What a snapshot says of itself apart from its samples. Plain JSON. */
export interface SnapshotInfo {
  kind: Kind;
  /** The reader that made it, such as `pprof` or `goroutine-dump`. */
  format: string;
  /** Milliseconds since the epoch, or null where the file does not say. */
  capturedAt: number | null;
  /**
   * Milliseconds on the source's own clock (process uptime, time of day), where it has one but
   * no date. It spaces one file's snapshots of one kind, and falls only at a restart.
   */
  elapsedMs?: number;
  /** The pod, container or host that wrote it, where one log holds the output of several. */
  source?: string;
  sampleTypes: SampleType[];
  defaultType?: string;
  /** The sampling period. For a heap, the mean bytes between samples. */
  period?: SampleType & { value: number };
  durationMs?: number;
  /** Sample types that cover only the time since the previous snapshot. */
  deltaTypes?: string[];
  /** Set where the source leaves samples out, as a `pprof top` listing or a part of a dump does. */
  omitted?: {
    /** The whole profile's total by sample type, where the source states it. */
    totals?: Totals;
    /** The most that one missing row can hold, in the default type. Absent where it is unknown. */
    mostPerRow?: number;
    /** Each sample has one frame, so its callers are unknown. */
    callers?: true;
  };
  /** The goroutines are those that a test left behind, as goleak lists them. */
  isLeakCheck?: boolean;
  /** The main binary's name, without its directory. */
  program?: string;
  buildId?: string;
  goVersion?: string;
  /** The sender's own id for the run, where it gives one. */
  run?: string;
  /** What reading its upload warned of, such as a dump that is cut short. */
  warnings?: string[];
  /** Process and runtime figures. See `metrics.ts` for their names. */
  metrics: Record<string, number>;
}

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

export type Totals = Record<string, number>;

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
