import type { Heap } from '../image/heap';
import type { Region } from '../image/region';
import { HIGH } from '../read/memory';
import { commonAncestor, type Path } from './paths';
import { Queue, type Blocks } from './queue';

/** All of its pointers have been followed. */
const DONE = 1;
/** Its type has been looked for, which is done once. */
const INFERRED = 2;
/** Another path points straight at it. */
const ENTERED = 4;
const FLAG_BITS = 3;
const MAX_QUEUED = 250_000;
const LAST_BIT = 31;

/** The bits for depths up to and including this one. Deeper paths share the last bit. */
function upTo(depth: number): number {
  return depth >= LAST_BIT ? -1 : (2 << depth) - 1;
}

export function depthBit(depth: number): number {
  return 1 << Math.min(depth, LAST_BIT);
}

/** Which path each object belongs to, and which parts of that path it could do without. */
export class Claims {
  private readonly states: Int32Array;
  /**
   * Bit d is set if the object can be reached without passing its own path's step at depth d.
   * Letting go at that step would then not free it. This gives retained sizes with no list of
   * edges, which dominators would need.
   */
  readonly bypasses: Int32Array;
  claimedBytes = 0;

  constructor(
    private readonly heap: Heap,
    private readonly paths: Path[],
  ) {
    this.states = new Int32Array(heap.objectCount);
    this.bypasses = new Int32Array(heap.objectCount);
  }

  isClaimed(object: number): boolean {
    return this.states[object] >> FLAG_BITS !== 0;
  }

  ownerOf(object: number): Path {
    return this.paths[this.states[object] >> FLAG_BITS];
  }

  isDone(object: number): boolean {
    return (this.states[object] & DONE) !== 0;
  }

  setDone(object: number, done: boolean): void {
    this.states[object] = done ? this.states[object] | DONE : this.states[object] & ~DONE;
  }

  /** True the first time. */
  startInference(object: number): boolean {
    const first = !(this.states[object] & INFERRED);
    this.states[object] |= INFERRED;
    return first;
  }

  /** Gives the object to the path and returns true, or notes that the path shares it. */
  arrive(path: Path, region: Region, object: number): boolean {
    if (this.isClaimed(object)) {
      this.share(path, object);
      return false;
    }
    const { owner } = path;
    this.states[object] |= (owner.id << FLAG_BITS) | (region.copied ? 0 : DONE);
    owner.bytes += region.objectBytes;
    owner.objects++;
    if (owner !== path) path.repeats++;
    this.claimedBytes += region.objectBytes;
    return true;
  }

  share(path: Path, object: number): void {
    const owner = this.ownerOf(object);
    if (path.quiet || owner === path.owner || owner.root === 'runtime') return;
    const fork = commonAncestor(owner, path);
    const bits = upTo(owner.depth) & ~upTo(fork.depth);
    // Ways that part inside what a copy leads to are the program's own.
    if (bits === 0 || (path.isCopy && fork.parent && !fork.parent.isCopy)) return;
    this.bypasses[object] |= bits;
    this.states[object] |= ENTERED;
    owner.enteredBy ??= new Map();
    owner.enteredBy.set(path, (owner.enteredBy.get(path) ?? 0) + 1);
  }

  /** What can be reached around a step makes all that it points at reachable around it too. */
  spreadBypasses(blocks: Blocks): void {
    const { heap, bypasses, paths } = this;
    const queue = new Queue();
    let queued = 0;
    // An entry's second number is its source's path, above that source's bits.
    const spread = (region: Region, address: number, object: number): void => {
      const source = this.ownerOf(object).id * HIGH + (bypasses[object] >>> 0);
      const [{ chunk }, end] = [region, region.wordAt(region.endOf(address))];
      let word = region.wordAt(region.startOf(address));
      for (; (word = chunk.next(chunk.pointers, word, end)) < end; word++, queued++) {
        queue.push(blocks, chunk.value(word), source);
      }
    };
    const arrive = (address: number, source: number): void => {
      const span = heap.regionAt(address);
      const object = span?.inHeap ? span.objectAt(address) : -1;
      if (!span || object < 0 || !(source & ~bypasses[object])) return;
      const fork = commonAncestor(paths[Math.floor(source / HIGH)], this.ownerOf(object));
      const added = source & upTo(fork.depth) & ~bypasses[object];
      bypasses[object] |= added;
      if (added && span.copied) spread(span, address, object);
    };

    for (const span of heap.spans) {
      for (let index = 0; span.copied && index < span.count; index++) {
        const object = span.firstObject + index;
        if (this.states[object] & ENTERED)
          spread(span, span.address + index * span.objectBytes, object);
      }
      if (queued < MAX_QUEUED) continue;
      queue.drain(blocks, arrive);
      queued = 0;
    }
    queue.drain(blocks, arrive);
  }
}
