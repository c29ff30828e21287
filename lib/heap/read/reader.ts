import { HIGH, type Memory } from './memory';

const PAGE = 4096;
/** 16 MiB. The runtime's records lie close together, so starting afresh costs little. */
const MAX_CACHED_PAGES = 4096;

/** Small reads, a page at a time. Memory that is not there reads as zero: ask `has` if it matters. */
export class Reader {
  /** Where each page lies in `cache`, or -1 if it is not there. */
  private readonly pages = new Map<number, number>();
  private readonly cache = new Uint8Array(PAGE * MAX_CACHED_PAGES);
  private readonly view = new DataView(this.cache.buffer);
  private lastNumber = -1;
  private last = -1;

  constructor(readonly memory: Memory) {}

  has(address: number): boolean {
    return this.page(address) >= 0;
  }

  u8(address: number): number {
    const page = this.page(address);
    return page < 0 ? 0 : this.cache[page + (address & (PAGE - 1))];
  }

  u16(address: number): number {
    return this.u8(address) | (this.u8(address + 1) << 8);
  }

  u32(address: number): number {
    const offset = address & (PAGE - 1);
    if (offset > PAGE - 4) return this.u16(address) + this.u16(address + 2) * 0x10000;
    const page = this.page(address);
    return page < 0 ? 0 : this.view.getUint32(page + offset, true);
  }

  i32(address: number): number {
    return this.u32(address) | 0;
  }

  word(address: number): number {
    return this.u32(address) + this.u32(address + 4) * HIGH;
  }

  bytes(address: number, length: number): Buffer {
    const bytes = Buffer.alloc(length);
    this.memory.read(address, bytes);
    return bytes;
  }

  private page(address: number): number {
    const number = Math.floor(address / PAGE);
    if (number === this.lastNumber) return this.last;
    let page = this.pages.get(number);
    if (page === undefined) {
      if (this.pages.size >= MAX_CACHED_PAGES) this.pages.clear();
      page = this.pages.size * PAGE;
      const bytes = this.cache.subarray(page, page + PAGE).fill(0);
      const valid = address > 0 && address <= Number.MAX_SAFE_INTEGER;
      if (!valid || this.memory.read(number * PAGE, bytes) === 0) page = -1;
      this.pages.set(number, page);
    }
    this.lastNumber = number;
    return (this.last = page);
  }
}
