import type { Heap } from '../image/heap';
import type { Region } from '../image/region';
import { commonAncestor, type Path } from './paths';

/** All of its pointers have been followed. */
const DONE = 1;
/** Its type has been looked for, which is done once. */
const INFERRED = 2;
const FLAG_BITS = 2;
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
    if (bits === 0 || (path.isCopy && fork.parent)) return;
    this.bypasses[object] |= bits;
    owner.enteredBy ??= new Map();
    owner.enteredBy.set(path, (owner.enteredBy.get(path) ?? 0) + 1);
  }

  /** What can be reached around a step makes all that it points at reachable around it too. */
  spreadBypasses(): void {
    const { heap, bypasses } = this;
    const changed: number[] = [];
    const spread = (region: Region, address: number): void => {
      const source = region.objectAt(address);
      const [{ chunk }, from] = [region, this.ownerOf(source)];
      const end = region.wordAt(region.endOf(address));
      let word = region.wordAt(region.startOf(address));
      for (; (word = chunk.next(chunk.pointers, word, end)) < end; word++) {
        const pointer = chunk.value(word);
        const span = heap.regionAt(pointer);
        const target = span?.inHeap ? span.objectAt(pointer) : -1;
        if (target < 0 || !(bypasses[source] & ~bypasses[target])) continue;
        const shared = upTo(commonAncestor(from, this.ownerOf(target)).depth);
        const added = bypasses[source] & shared & ~bypasses[target];
        bypasses[target] |= added;
        // The loop below has yet to come to the objects with higher numbers.
        if (added && span!.copied && target <= reached) changed.push(pointer);
      }
    };

    let reached = 0;
    for (const span of heap.spans) {
      for (let index = 0; span.copied && index < span.count; index++) {
        reached = span.firstObject + index;
        if (bypasses[reached]) spread(span, span.address + index * span.objectBytes);
      }
    }
    reached = Infinity;
    for (let address; (address = changed.pop());) spread(heap.regionAt(address)!, address);
  }
}
