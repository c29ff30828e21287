import { sampleMatcher, type SampleFilter } from '../filter';
import { SequenceInterner } from '../intern';
import type { Frame, Snapshot } from '../model';
import { NameTable, withoutTypeArguments, type Granularity } from '../names';
import { entryIndex, originOf } from '../origin';
import { columnOf } from '../sample-type';
import type { Matcher } from '../search';

/**
 * Samples as a view counts them: filtered, with one value each, and with frames reduced to names.
 * Path `p` is the `depths[p]` names from `names[starts[p]]` on, going by `step`, outermost first.
 * Paths below `baseCount` are the base's, and the rest the target's.
 */
export interface CallPaths {
  table: NameTable;
  names: Uint32Array;
  starts: Uint32Array;
  depths: Uint32Array;
  step: 1 | -1;
  values: Float64Array;
  baseCount: number;
}

export interface PathOptions extends SampleFilter {
  type: string;
  by?: Granularity;
  /** Takes matching frames out of their stacks, so that their callers get their values. */
  hide?: Matcher<Frame>;
  /** Hides the runtime's frames, except the entry point of a stack that has no others. */
  foldRuntime?: boolean;
  /** Multiplies the base's values. */
  baseScale?: number;
}

const UNSEEN = -1;
const HIDDEN = -2;
const FOLDED = -3;

/** The runtime implements some functions under other packages' names, as `sync.runtime_Semacquire`. */
function isRuntime(frame: Frame): boolean {
  const { origin } = originOf(frame);
  return origin === 'runtime' || (origin === 'stdlib' && frame.function.includes('.runtime_'));
}

/** Dumps leave out most runtime frames and all type arguments, so the other side must too. */
function needsReconciling(target: Snapshot, base?: Snapshot): boolean {
  return base?.kind === 'goroutine' && base.format !== target.format;
}

export function toPaths(
  target: Snapshot,
  base: Snapshot | undefined,
  options: PathOptions,
): CallPaths {
  const sides = base ? [base, target] : [target];
  const samples = sides.reduce((sum, side) => sum + side.sampleStacks.length, 0);
  const writer = new PathWriter(
    samples,
    sides.reduce((sum, side) => sum + countFrames(side), 0),
    options,
    needsReconciling(target, base),
  );
  if (base) writer.add(base, options.baseScale ?? 1);
  const baseCount = writer.count;
  writer.add(target, 1);
  return {
    table: writer.table,
    names: writer.names,
    starts: writer.starts.subarray(0, writer.count),
    depths: writer.depths.subarray(0, writer.count),
    values: writer.values.subarray(0, writer.count),
    step: 1,
    baseCount,
  };
}

function countFrames({ stacks: { offsets }, sampleStacks }: Snapshot): number {
  let count = 0;
  for (let i = 0; i < sampleStacks.length; i++) {
    count += offsets[sampleStacks[i] + 1] - offsets[sampleStacks[i]];
  }
  return count;
}

class PathWriter {
  readonly table: NameTable;
  readonly names: Uint32Array;
  readonly starts: Uint32Array;
  readonly depths: Uint32Array;
  readonly values: Float64Array;
  count = 0;
  private end = 0;

  constructor(
    samples: number,
    frames: number,
    private readonly options: PathOptions,
    private readonly reconcile: boolean,
  ) {
    this.table = new NameTable(options.by ?? 'function');
    this.names = new Uint32Array(frames);
    this.starts = new Uint32Array(samples);
    this.depths = new Uint32Array(samples);
    this.values = new Float64Array(samples);
  }

  add(snapshot: Snapshot, scale: number): void {
    const { frames, offsets, frameIds } = snapshot.stacks;
    const column = snapshot.values[columnOf(snapshot, this.options.type)];
    const passes = sampleMatcher(snapshot, this.options);
    const nameOfFrame = new Int32Array(frames.length).fill(UNSEEN);
    const { names } = this;
    for (let sample = 0; sample < column.length; sample++) {
      if (column[sample] === 0 || !passes(sample)) continue;
      const stack = snapshot.sampleStacks[sample];
      const start = this.end;
      let end = start;
      let folded = false;
      for (let i = offsets[stack + 1] - 1, leaf = offsets[stack]; i >= leaf; i--) {
        let name = nameOfFrame[frameIds[i]];
        if (name === UNSEEN) name = nameOfFrame[frameIds[i]] = this.nameOf(frames[frameIds[i]]);
        if (name >= 0) names[end++] = name;
        else if (name === FOLDED) folded = true;
      }
      if (end === start && folded) {
        const left = Array.from(frameIds.subarray(offsets[stack], offsets[stack + 1]))
          .filter((id) => nameOfFrame[id] === FOLDED)
          .map((id) => frames[id]);
        names[end++] = this.table.id(left[Math.max(0, entryIndex(left))]);
      }
      this.starts[this.count] = start;
      this.depths[this.count] = end - start;
      this.values[this.count++] = column[sample] * scale;
      this.end = end;
    }
  }

  private nameOf(frame: Frame): number {
    const { hide, foldRuntime } = this.options;
    if (hide?.(frame)) return HIDDEN;
    if ((foldRuntime || this.reconcile) && isRuntime(frame)) return FOLDED;
    if (!this.reconcile) return this.table.id(frame);
    return this.table.id({ ...frame, function: withoutTypeArguments(frame.function) });
  }
}

/** The same paths from their other ends, so that leaves come first. */
export function invert(paths: CallPaths): CallPaths {
  const { starts, depths, step } = paths;
  return {
    ...paths,
    starts: starts.map((start, path) => start + step * Math.max(0, depths[path] - 1)),
    step: step === 1 ? -1 : 1,
  };
}

/**
 * The paths through a name, from its outermost call towards its callers or its callees.
 * Each path counts once however often it recurs, so the total is the name's cumulative value.
 */
export function around(
  paths: CallPaths,
  chosen: Matcher<number>,
  towards: 'callers' | 'callees',
): CallPaths {
  const { names, step } = paths;
  const starts = paths.starts.slice();
  const depths = paths.depths.slice();
  const values = paths.values.slice();
  let count = 0;
  let baseCount = 0;
  paths.starts.forEach((start, path) => {
    let level = 0;
    while (level < paths.depths[path] && !chosen(names[start + step * level])) level++;
    if (level === paths.depths[path]) return;
    starts[count] = start + step * level;
    depths[count] = towards === 'callers' ? level + 1 : paths.depths[path] - level;
    values[count++] = paths.values[path];
    if (path < paths.baseCount) baseCount++;
  });
  return {
    ...paths,
    starts: starts.subarray(0, count),
    depths: depths.subarray(0, count),
    values: values.subarray(0, count),
    step: towards === 'callees' ? step : step === 1 ? -1 : 1,
    baseCount,
  };
}

/**
 * Cancels what both sides have. Of each distinct path, the target keeps what it gained and the
 * base what it lost, so a small leak in a large heap fills the picture.
 */
export function netChange(paths: CallPaths): CallPaths {
  const distinct = new SequenceInterner();
  const changes: number[] = [];
  const scratch: number[] = [];
  paths.starts.forEach((start, path) => {
    const depth = paths.depths[path];
    for (let i = 0; i < depth; i++) scratch[i] = paths.names[start + paths.step * i];
    const id = distinct.id(scratch, depth);
    changes[id] = (changes[id] ?? 0) + (path < paths.baseCount ? -1 : 1) * paths.values[path];
  });
  const all = [...changes.keys()];
  const lost = all.filter((id) => changes[id] < 0);
  const order = lost.concat(all.filter((id) => changes[id] > 0));
  const offsets = distinct.offsets.items;
  return {
    table: paths.table,
    names: distinct.items.view(),
    starts: Uint32Array.from(order, (id) => offsets[id]),
    depths: Uint32Array.from(order, (id) => offsets[id + 1] - offsets[id]),
    values: Float64Array.from(order, (id) => Math.abs(changes[id])),
    step: 1,
    baseCount: lost.length,
  };
}
