import { PAGE_BYTES } from '../image/heap';

/** Lengths are in numbers, two an entry. A block is 64 KiB. */
const BLOCK_LENGTH = 1 << 13;
/** This many blocks are sorted and visited together: 4 MiB, which fits a processor's cache. */
const BATCH_BLOCKS = 64;
/** A longer queue is first split by which stretch of this size an address lies in. */
const STRETCH_BYTES = 8 << 20;
/** Each part has one block that is not full, so this bounds the waste at 32 MiB. */
const MAX_PARTS = 512;
const SORT_BUCKETS = 1 << 16;
const EMPTY: Float64Array = new Float64Array(0);

type Visit = (address: number, length: number) => void;

/** Blocks pass from one queue to the next, as waiting for the collector would double memory. */
export class Blocks {
  private readonly spare: Float64Array[] = [];
  private readonly sorted = new Float64Array(BATCH_BLOCKS * BLOCK_LENGTH);
  private readonly starts = new Int32Array(SORT_BUCKETS + 1);

  take(): Float64Array {
    return this.spare.pop() ?? new Float64Array(BLOCK_LENGTH);
  }

  giveBack(block: Float64Array): void {
    if (block.length === BLOCK_LENGTH) this.spare.push(block);
  }

  /** Takes a batch back, and returns its entries in order of page. They last until the next call. */
  sort(batch: Float64Array[]): Float64Array {
    const { sorted, starts } = this;
    const bucketOf = (address: number): number => (address / PAGE_BYTES) & (SORT_BUCKETS - 1);
    starts.fill(0);
    for (const block of batch) {
      for (let i = 0; i < block.length; i += 2) starts[bucketOf(block[i]) + 1] += 2;
    }
    for (let i = 1; i <= SORT_BUCKETS; i++) starts[i] += starts[i - 1];
    for (const block of batch) {
      for (let i = 0; i < block.length; i += 2) {
        const at = (starts[bucketOf(block[i])] += 2) - 2;
        sorted[at] = block[i];
        sorted[at + 1] = block[i + 1];
      }
      this.giveBack(block);
    }
    return sorted.subarray(0, starts[SORT_BUCKETS]);
  }
}

/**
 * Pairs of an address and a number, such as a length, to be visited in any order. A map gives its
 * values in random order, and then each visit would miss every cache, the more so the larger the
 * heap. So a long queue is visited a stretch of memory at a time, and page by page within that.
 */
export class Queue {
  private full: Float64Array[] | undefined;
  private block = EMPTY;
  private length = 0;

  get isLong(): boolean {
    return this.full !== undefined;
  }

  push(blocks: Blocks, address: number, length: number): void {
    if (this.length === this.block.length) this.grow(blocks);
    this.block[this.length++] = address;
    this.block[this.length++] = length;
  }

  /** Until it is empty. `visit` may add to it. */
  drain(blocks: Blocks, visit: Visit): void {
    while (this.length > 0 || this.full?.length) {
      if (this.full?.length) {
        const round = this.takeAll();
        const parts = round.length > BATCH_BLOCKS ? Queue.split(blocks, round) : [round];
        for (const part of parts) visitInBatches(blocks, part, visit);
      } else {
        this.length -= 2;
        visit(this.block[this.length], this.block[this.length + 1]);
      }
    }
    this.full = undefined;
    // A short block is kept, as the paths of a linked structure take turns an object at a time.
    if (this.block.length <= 64) return;
    blocks.giveBack(this.block);
    this.block = EMPTY;
  }

  private takeAll(): Float64Array[] {
    const all = [...(this.full ?? []), this.block.subarray(0, this.length)];
    [this.full, this.block, this.length] = [[], EMPTY, 0];
    return all;
  }

  private static split(blocks: Blocks, round: Float64Array[]): Float64Array[][] {
    // A power of two, with eight blocks or more to a part.
    const count = Math.min(MAX_PARTS, 2 ** Math.floor(Math.log2(round.length / 8)));
    const parts = Array.from({ length: count }, () => new Queue());
    for (const block of round.splice(0)) {
      for (let i = 0; i < block.length; i += 2) {
        parts[(block[i] / STRETCH_BYTES) & (count - 1)].push(blocks, block[i], block[i + 1]);
      }
      blocks.giveBack(block);
    }
    return parts.filter(({ length }) => length > 0).map((part) => part.takeAll());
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

function visitInBatches(blocks: Blocks, part: Float64Array[], visit: Visit): void {
  while (part.length > 0) {
    const sorted = blocks.sort(part.splice(-BATCH_BLOCKS));
    for (let i = 0; i < sorted.length; i += 2) visit(sorted[i], sorted[i + 1]);
  }
}
