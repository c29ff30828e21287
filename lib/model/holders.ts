import type { Frame } from '@/lib/profile/model';

/**
 * The summary of one capture: what `leakscope holders --json` prints and `--output` writes.
 * It holds names from the program's source, and sizes. It never holds a value, a string or a map
 * key from the program's memory. Every field is always present, unless it is marked optional.
 */
export interface HoldersCapture {
  /** The first key of the JSON, so that a file is known by its first bytes. */
  format: typeof HOLDERS_FORMAT;
  version: typeof HOLDERS_VERSION;
  /** ISO 8601. For a core or a dump, when its file was last written. */
  capturedAt: string | null;
  /** `pprof` is goref's output or an export. It has paths and sizes, and nothing else. */
  source: 'process' | 'core' | 'dump' | 'pprof';
  /** As `runtime.Version()` gives it: `go1.26.8`. */
  goVersion: string;
  /** Go's build id. Empty if the binary was linked without one. */
  buildId: string;
  /** The import path of the main package. Empty if the binary does not say. */
  program: string;
  /** How long the process stood still, and what was foretold. Null for a file. */
  pause: { ms: number; estimatedMs: number } | null;
  /** ISO 8601, for a running process. It tells which run the capture is of. */
  processStartedAt?: string;
  /** `runtime.MemProfileRate`. At 1 allocations are exact, and at 0 there are none. */
  sampleRate: number;
  /** The whole live heap, whatever `site` is. Sizes are the allocator's, rounded up to a class. */
  reachableBytes: number;
  reachableObjects: number;
  /** The `--site` pattern. With one, a holder's `bytes` and `objects` count only what matches. */
  site: string | null;
  /** Optional, with `site`: the memory that has no allocation stack, and so could not be matched. */
  unsampledBytes?: number;
  /**
   * Largest `bytes` first. Each object is counted once, so without `site` they add up to
   * `reachableBytes`. Past a limit, the smallest are merged into one whose root kind is `other`.
   */
  holders: Holder[];
  /** Largest first. The smallest are left out. */
  types: TypeUsage[];
  warnings: string[];
}

export const HOLDERS_FORMAT = 'leakscope-holders';
export const HOLDERS_VERSION = 1;

/** The objects at the end of all paths of one shape. `main.cache[]` and `main.cache[].body` are two. */
export interface Holder {
  /** The steps' texts, joined: `main.cache.entries[].body`. No two holders have the same. */
  path: string;
  bytes: number;
  objects: number;
  /** `path` without its `repeat` steps, which depend on the data. Match two captures by this. */
  key: string;
  root: RootKind;
  /** The first is the root. */
  steps: PathStep[];
  /** The Go type of the expression that `path` is: `[]uint8`, `*main.Entry`. Empty if unknown. */
  type: string;
  /** `bytes`, and those of every holder whose path goes on from this one. */
  totalBytes: number;
  /** The part of `totalBytes` that no other path reaches: what letting go here would free. */
  retainedBytes: number;
  /** Other paths reach a tenth or more of `bytes`, so letting go here alone would not free them. */
  shared: boolean;
  /** The other paths that point at these objects most often. At most three. */
  sharedWith: string[];
  /** A name or a type on the path was inferred, or the root may be a stale word on a stack. */
  guess: boolean;
  /** From the root outwards, this holder itself included if it is one. */
  containers: Container[];
  /** Set where slices or strings use a small part of the arrays that they keep alive. */
  pinned: { usedBytes: number; arrayBytes: number } | null;
  /** Largest first. Empty if the profiler sampled none of these objects. */
  allocations: HolderAllocation[];
}

/**
 * `timer`: pending timers, as from `time.AfterFunc`. `finalizer`: finalizers and cleanups.
 * `runtime`: the runtime's own records, such as one for each goroutine.
 */
export type RootKind = 'global' | 'goroutine' | 'timer' | 'finalizer' | 'runtime' | 'other';

/**
 * | kind     | text                                                                  |
 * | -------- | --------------------------------------------------------------------- |
 * | root     | `main.cache`, `goroutine main.worker`, `timers`, `finalizers`         |
 * | frame    | ` > main.handle`: the call on that goroutine's stack                  |
 * | variable | `: buf`, `: defers`, or `: ?` for a value that has no name            |
 * | field    | `.entries`, also for a variable that a closure captured               |
 * | element  | `[]`: of a slice, an array, a channel, a list, or a map's values      |
 * | key      | `[key]`: a map's keys                                                 |
 * | type     | `.(*pond.pool)`: what an interface or an untyped pointer holds        |
 * | closure  | `.(func main.subscribe.func1)`                                        |
 * | repeat   | `(.next)*`: any number of these links, as in a linked list or a tree  |
 * | unknown  | `.?`: one or more pointers whose type is not known                    |
 */
export interface PathStep {
  kind:
    | 'root'
    | 'frame'
    | 'variable'
    | 'field'
    | 'element'
    | 'key'
    | 'type'
    | 'closure'
    | 'repeat'
    | 'unknown';
  text: string;
}

/** `list` is `container/list` or any chain of one link. `tree` has several links. */
export type ContainerKind =
  | 'map'
  | 'slice'
  | 'channel'
  | 'list'
  | 'tree'
  | 'sync.Map'
  | 'sync.Pool'
  | 'context children'
  | 'timers'
  | 'finalizers'
  | 'defers'
  | 'goroutines';

export type ElementKind =
  | 'pointer'
  | 'struct'
  | 'interface'
  | 'func'
  | 'channel'
  | 'map'
  | 'slice'
  | 'string'
  | 'array'
  | 'scalar'
  | 'unknown';

/** All the containers at one path: `main.users[].sessions` is one map for each user. */
export interface Container {
  kind: ContainerKind;
  path: string;
  /** `path` without its `repeat` steps. */
  key: string;
  /** How many there are. */
  count: number;
  /** Their entries, added up. */
  length: number;
  /** Added up. Null but for slices and channels. */
  capacity: number | null;
  /** Of a map's values; of its keys if the values are empty, as in a set. */
  elementKind: ElementKind;
  elementType: string;
}

/** The part of a holder that one stack allocated. */
export interface HolderAllocation {
  /** Leaf first, with inlined calls as frames, named as in the program's heap profile. */
  stack: Frame[];
  /**
   * Exact if `sampleRate` is 1. Otherwise the holder's bytes, shared out by its samples. A stack's
   * share then has a relative error of about 1 / sqrt(`samples`).
   */
  bytes: number;
  objects: number;
  samples: number;
}

export interface TypeUsage {
  /** Of the objects themselves: `main.Entry`, `[]uint8`, `map[string]int`. Empty if unknown. */
  type: string;
  bytes: number;
  objects: number;
}
