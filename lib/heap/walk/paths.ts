import type { PathStep, RootKind } from '@/lib/model/holders';
import { UNSAFE_POINTER, type GoType } from '../types/go-type';
import { Queue } from './queue';
import { PointerSlot } from './slots';

/**
 * An object is given to the cheapest path that reaches it. A root's cost says how good an answer
 * it is, and a hop adds so little that no length of path outweighs that.
 */
export const Cost = {
  ownGlobal: 0,
  /** With the globals of libraries, which often lead to the same objects by a longer way. */
  mainGoroutine: 1000,
  goroutine: 2000,
  timer: 3000,
  /** Added once, so that any path with names comes before one without. */
  untyped: 10_000,
  runtime: 20_000,
  staleWord: 30_000,
};
/** A container and its element cost less than one pointer, so `all[]` wins over `newest`. */
const Hop = { container: 0.25, element: 2, pointer: 3 };
const CONTAINERS = new Set(['slice', 'string', 'map', 'channel', 'syncMap', 'pool', 'list']);
/** Past either, what follows gets no names. Graphs such as syntax trees have endless shapes. */
const MAX_DEPTH = 60;
const MAX_PATHS = 200_000;

const UNKNOWN: PathStep = { kind: 'unknown', text: '.?' };
/** From an object of no known type to the next. */
export const FURTHER = new PointerSlot('unsafe', UNSAFE_POINTER, [UNKNOWN]);
/** The same objects, or the parts of them that their type did not describe. */
export const REMAINDER = new PointerSlot('unsafe', UNSAFE_POINTER, []);
const TOO_DEEP = new PointerSlot('opaque', UNSAFE_POINTER, [UNKNOWN]);

/** One shape of path, and what has been found at its end. */
export class Path {
  readonly depth: number;
  readonly children = new Map<string, Path>();
  /** The earlier path that this one repeats, which gets its objects. Otherwise itself. */
  owner: Path = this;
  guess: boolean;
  /** A pointer from here does not make its target shared. */
  quiet: boolean;
  /** It is often the compiler's copy of a variable, so it shares nothing with its own goroutine. */
  isCopy: boolean;
  /** The types that an object of no known type is likely to have here. */
  hints: (() => GoType[]) | undefined;
  readonly queue = new Queue();
  /** It has led to an object that needed no visit. */
  hasMetVisited = false;
  scheduled = false;

  bytes = 0;
  objects = 0;
  /** The objects that came by this path, if it repeats another. */
  repeats = 0;
  containers = 0;
  length = 0;
  capacity = 0;
  /** What slices and strings here use of their arrays. */
  usedBytes = 0;
  /** How often each path outside this one points at its objects. */
  enteredBy: Map<Path, number> | undefined;

  constructor(
    readonly id: number,
    readonly parent: Path | undefined,
    readonly slot: PointerSlot,
    readonly root: RootKind,
    readonly cost: number,
  ) {
    this.depth = parent ? parent.depth + 1 : 0;
    this.guess = slot.guess || (parent?.guess ?? false);
    this.quiet = cost >= Cost.runtime;
    this.isCopy = parent?.isCopy ?? false;
    this.hints = parent?.hints;
  }
}

export class HolderPaths {
  /** By id, so each comes after its parent. The first is above all roots. */
  readonly all: Path[] = [new Path(0, undefined, REMAINDER, 'other', 0)];

  root(kind: RootKind, text: string, cost: number, route: PointerSlot['route'] = 'words'): Path {
    const slot = new PointerSlot(route, UNSAFE_POINTER, [{ kind: 'root', text }]);
    return this.labelled(this.all[0], slot, cost, kind);
  }

  /** A step that the caller gives a cost to, as it follows no pointer. The first cost stays. */
  labelled(parent: Path, slot: PointerSlot, cost: number, kind: RootKind = parent.root): Path {
    return parent.children.get(slot.key) ?? this.add(parent, slot, kind, cost);
  }

  child(parent: Path, slot: PointerSlot): Path {
    return parent.children.get(slot.key) ?? this.create(parent, slot);
  }

  private create(parent: Path, slot: PointerSlot): Path {
    const untyped = slot.route === 'unsafe' || slot.route === 'words';
    const repeated = untyped ? undefined : repeatedBy(parent, slot);
    if (repeated) {
      // Just ahead of its owner's siblings, so that a list is not split between head and tail. The
      // links between a map's values wait, as they also lead to a sentinel that has a better path.
      const delay = hopCost(repeated.slot) === Hop.element ? Hop.element : -Hop.container / 2;
      const link = this.add(parent, slot, parent.root, repeated.cost + delay);
      link.owner = repeated;
      return link;
    }
    if (slot !== TOO_DEEP && (parent.depth >= MAX_DEPTH || this.all.length >= MAX_PATHS)) {
      const cut = this.child(parent, TOO_DEEP);
      parent.children.set(slot.key, cut);
      return cut;
    }
    let cost = parent.cost + hopCost(slot);
    if ((untyped || slot === TOO_DEEP) && cost < Cost.untyped) cost += Cost.untyped;
    return this.add(parent, slot, parent.root, cost);
  }

  private add(parent: Path, slot: PointerSlot, kind: RootKind, cost: number): Path {
    const path = new Path(this.all.length, parent, slot, kind, cost);
    this.all.push(path);
    parent.children.set(slot.key, path);
    return path;
  }
}

function hopCost({ route, steps }: PointerSlot): number {
  // A list's elements are its own objects, so it costs what a map's values do, and a little more.
  if (route === 'list') return Hop.element + 2 * Hop.container;
  if (CONTAINERS.has(route)) return Hop.container;
  return steps.some(({ kind }) => kind === 'element' || kind === 'key') ? Hop.element : Hop.pointer;
}

/**
 * The earlier path that this step would come round to. A link straight to the same type folds at
 * once. A longer way round folds only when it is taken again: `clients[].subs[].client` may well
 * hold clients that `clients[]` has let go, and must not be counted as that.
 */
function repeatedBy(parent: Path, slot: PointerSlot): Path | undefined {
  const isPointer = ({ route }: PointerSlot): boolean => route === 'pointer' || route === 'whole';
  const sameType = ({ slot: other }: Path): boolean =>
    other.route === slot.route &&
    other.type.name === slot.type.name &&
    other.type.element.size === slot.type.element.size;
  if (isPointer(slot) && sameType(parent)) return parent;
  let nearest: Path | undefined;
  for (let path = parent; path.parent; path = path.parent) {
    if (sameType(path)) {
      const sameStep =
        path.slot.key === slot.key && path.parent.slot.type.name === parent.slot.type.name;
      if (sameStep || nearest) return nearest ?? path;
      nearest = path;
    } else if (isPointer(path.slot) && !isPointer(slot)) {
      // The pointer will fold, and it makes a clearer path.
      return undefined;
    }
  }
  return undefined;
}

export function commonAncestor(a: Path, b: Path): Path {
  while (a !== b) {
    if (a.depth >= b.depth) a = a.parent!;
    else b = b.parent!;
  }
  return a;
}
