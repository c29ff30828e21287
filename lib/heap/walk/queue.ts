import { PAGE_BYTES } from '../image/heap';

/** Numbers, two an entry: 4 MiB. */
const BLOCK_LENGTH = 1 << 19;
const SORT_FROM_LENGTH = 1 << 13;
const SORT_BUCKETS = 1 << 16;
const EMPTY: Float64Array = new Float64Array(0);

/** Full blocks pass from one queue to the next, as waiting for the collector would double memory. */
export class Blocks {
  private readonly spare: Float64Array[] = [];

  take(): Float64Array {
    return this.spare.pop() ?? new Float64Array(BLOCK_LENGTH);
  }

  giveBack(block: Float64Array): void {
    if (block.length === BLOCK_LENGTH) this.spare.push(block);
  }
}

/** Pairs of an address and a number, such as a length, to be visited in any order. */
export class Queue {
  private full: Float64Array[] | undefined;
  private block = EMPTY;
  private length = 0;

  get isLong(): boolean {
    return this.length >= SORT_FROM_LENGTH || this.full !== undefined;
  }

  push(blocks: Blocks, address: number, length: number): void {
    if (this.length === this.block.length) this.grow(blocks);
    this.block[this.length++] = address;
    this.block[this.length++] = length;
  }

  /** Until it is empty. `visit` may add to it. */
  drain(blocks: Blocks, visit: (address: number, length: number) => void): void {
    for (;;) {
      while (this.length > 0 && this.length < SORT_FROM_LENGTH) {
        this.length -= 2;
        visit(this.block[this.length], this.block[this.length + 1]);
      }
      const length = this.length || BLOCK_LENGTH;
      const block = this.length > 0 ? this.block : this.full?.pop();
      if (!block) break;
      if (block === this.block) [this.block, this.length] = [EMPTY, 0];
      const sorted = sortByPage(block, length, blocks.take());
      blocks.giveBack(block);
      for (let i = 0; i < length; i += 2) visit(sorted[i], sorted[i + 1]);
      blocks.giveBack(sorted);
    }
    this.full = undefined;
    // A short block is kept, as the paths of a linked structure take turns an object at a time.
    if (this.block.length > 64) this.block = EMPTY;
  }

  private grow(blocks: Blocks): void {
    if (this.length === BLOCK_LENGTH) {
      (this.full ??= []).push(this.block);
      [this.block, this.length] = [blocks.take(), 0];
      return;
    }
    const length = Math.max(8, 4 * this.length);
    const larger = length < BLOCK_LENGTH ? new Float64Array(length) : blocks.take();
    larger.set(this.block);
    this.block = larger;
  }
}

/** A map gives its values in random order. Visiting them page by page is several times faster. */
function sortByPage(block: Float64Array, length: number, into: Float64Array): Float64Array {
  const bucketOf = (address: number): number => (address / PAGE_BYTES) & (SORT_BUCKETS - 1);
  const starts = new Int32Array(SORT_BUCKETS + 1);
  for (let i = 0; i < length; i += 2) starts[bucketOf(block[i]) + 1] += 2;
  for (let i = 1; i <= SORT_BUCKETS; i++) starts[i] += starts[i - 1];
  for (let i = 0; i < length; i += 2) {
    const at = (starts[bucketOf(block[i])] += 2) - 2;
    into[at] = block[i];
    into[at + 1] = block[i + 1];
  }
  return into;
}
