import { HIGH, WORD, type Extent } from '../read/memory';

/** Regions start on a byte of the bitmaps, so that a span's own bitmap can be copied whole. */
export const ALIGNMENT = 8 * WORD;

/** Copied memory, with a bit for each word. A word's number is its index in the chunk. */
export class Chunk {
  readonly bytes: Uint8Array;
  readonly halves: Uint32Array;
  /** Set where the collector would follow the word. */
  readonly pointers: Uint8Array;
  /** Those of `pointers` that the walk has yet to follow. */
  readonly pending: Uint8Array;
  used = 0;

  constructor(size: number) {
    this.bytes = new Uint8Array(size);
    this.halves = new Uint32Array(this.bytes.buffer);
    this.pointers = new Uint8Array(size / ALIGNMENT);
    this.pending = new Uint8Array(size / ALIGNMENT);
  }

  value(word: number): number {
    return this.halves[2 * word] + this.halves[2 * word + 1] * HIGH;
  }

  isPointer(word: number): boolean {
    return (this.pointers[word >>> 3] & (1 << (word & 7))) !== 0;
  }

  markPointer(word: number): void {
    this.pointers[word >>> 3] |= 1 << (word & 7);
    this.pending[word >>> 3] |= 1 << (word & 7);
  }

  markPointers(firstWord: number, mask: Uint8Array): void {
    this.pointers.set(mask, firstWord / 8);
    this.pending.set(mask, firstWord / 8);
  }

  /** The pointer in a word, once. After that, and for a word that is no pointer, 0. */
  take(word: number): number {
    const bit = 1 << (word & 7);
    if (!(this.pending[word >>> 3] & bit)) return 0;
    this.pending[word >>> 3] ^= bit;
    return this.value(word);
  }

  /** The first word from `word` up to `end` whose bit is set and that is not nil, or `end`. */
  next(bits: Uint8Array, word: number, end: number): number {
    while (word < end) {
      const rest = bits[word >>> 3] >>> (word & 7);
      if (!rest) word = (word | 7) + 1;
      else if (rest & 1 && this.value(word) !== 0) return word;
      else word++;
    }
    return end;
  }
}

const NO_CONTENTS = new Chunk(0);

/** A span of objects of one size, a goroutine's stack, or a section of global variables. */
export class Region implements Extent {
  /** Memory that holds no pointers is not copied. */
  chunk = NO_CONTENTS;
  firstWord = 0;
  /** Objects are numbered across the heap. -1 outside it. */
  firstObject = -1;
  /** The bytes before each object that point at its type. */
  headerBytes = 0;
  /** The address of the type of a large object, which has a span to itself and no header. */
  largeType = 0;
  /** A bit for each object, set if its slot is free. */
  free: Uint8Array | undefined;
  readonly count: number;

  constructor(
    readonly address: number,
    readonly size: number,
    readonly objectBytes: number = size,
  ) {
    this.count = Math.floor(size / objectBytes);
  }

  get copied(): boolean {
    return this.chunk !== NO_CONTENTS;
  }

  get inHeap(): boolean {
    return this.firstObject >= 0;
  }

  get contents(): Uint8Array {
    return this.chunk.bytes.subarray(this.firstWord * WORD, this.firstWord * WORD + this.size);
  }

  wordAt(address: number): number {
    return this.firstWord + (((address - this.address) / WORD) >>> 0);
  }

  addressOf(word: number): number {
    return this.address + (word - this.firstWord) * WORD;
  }

  indexAt(address: number): number {
    return ((address - this.address) / this.objectBytes) >>> 0;
  }

  /** The number of the object that holds `address`, or -1 if its slot is free. */
  objectAt(address: number): number {
    const index = this.indexAt(address);
    const free = this.free !== undefined && this.free[index >> 3] & (1 << (index & 7));
    return free || index >= this.count ? -1 : this.firstObject + index;
  }

  /** Where the object that holds `address` starts, after any header. */
  startOf(address: number): number {
    return this.address + this.indexAt(address) * this.objectBytes + this.headerBytes;
  }

  /** Outside the heap, the whole region counts as one object. */
  endOf(address: number): number {
    return this.address + (this.indexAt(address) + 1) * this.objectBytes;
  }
}
