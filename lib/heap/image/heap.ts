import { damaged, extentAt, hex, type Memory } from '../read/memory';
import type { Region } from './region';

export const PAGE_BYTES = 8192;
const PAGES_PER_TABLE = 8192;
const TABLE_BYTES = PAGE_BYTES * PAGES_PER_TABLE;

/** Finds the region that holds an address. As memory, it gives what was copied. */
export class Heap implements Memory {
  readonly objectCount: number = 0;
  /** Each page's span, as its index plus one. */
  private readonly tables = new Map<number, Int32Array>();
  private lastNumber = -1;
  private lastTable: Int32Array | undefined;
  private others: Region[] = [];

  constructor(readonly spans: Region[]) {
    for (const [index, span] of spans.entries()) {
      span.firstObject = this.objectCount;
      this.objectCount += span.count;
      const end = span.address + span.size;
      for (let page = Math.floor(span.address / PAGE_BYTES); page * PAGE_BYTES < end; page++) {
        const number = Math.floor(page / PAGES_PER_TABLE);
        if (!this.tables.has(number)) this.tables.set(number, new Int32Array(PAGES_PER_TABLE));
        const table = this.tables.get(number)!;
        if (table[page % PAGES_PER_TABLE])
          throw damaged(`two spans overlap at ${hex(span.address)}`);
        table[page % PAGES_PER_TABLE] = index + 1;
      }
    }
  }

  /** Stacks and global variables. */
  add(regions: Region[]): void {
    this.others = [...this.others, ...regions].sort((a, b) => a.address - b.address);
  }

  regionAt(address: number): Region | undefined {
    const number = Math.floor(address / TABLE_BYTES);
    if (number !== this.lastNumber) {
      this.lastNumber = number;
      this.lastTable = this.tables.get(number);
    }
    const index = this.lastTable?.[((address - number * TABLE_BYTES) / PAGE_BYTES) | 0];
    if (!index) return extentAt(this.others, address);
    const span = this.spans[index - 1];
    return address >= span.address && address < span.address + span.size ? span : undefined;
  }

  /** 0 where nothing was copied. */
  word(address: number): number {
    const region = this.regionAt(address);
    return region?.copied ? region.chunk.value(region.wordAt(address)) : 0;
  }

  read(address: number, into: Uint8Array): number {
    const region = this.regionAt(address);
    if (!region?.copied) return 0;
    const offset = address - region.address;
    const bytes = region.contents.subarray(offset, offset + into.length);
    into.set(bytes);
    return bytes.length;
  }
}
