import { HIGH, type Memory } from './memory';

const PAGE = 4096;
/** 32 MiB. The runtime's records lie close together, so starting afresh costs little. */
const MAX_CACHED_PAGES = 8192;

/** Small reads, a page at a time. Memory that is not there reads as zero: ask `has` if it matters. */
export class Reader {
  private readonly pages = new Map<number, DataView | null>();
  private lastNumber = -1;
  private last: DataView | null = null;

  constructor(readonly memory: Memory) {}

  has(address: number): boolean {
    return this.page(address) !== null;
  }

  u8(address: number): number {
    return this.page(address)?.getUint8(address % PAGE) ?? 0;
  }

  u16(address: number): number {
    return this.u8(address) | (this.u8(address + 1) << 8);
  }

  u32(address: number): number {
    const offset = address % PAGE;
    if (offset > PAGE - 4) return this.u16(address) + this.u16(address + 2) * 0x10000;
    return this.page(address)?.getUint32(offset, true) ?? 0;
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

  private page(address: number): DataView | null {
    const number = Math.floor(address / PAGE);
    if (number === this.lastNumber) return this.last;
    let page = this.pages.get(number);
    if (page === undefined) {
      if (this.pages.size >= MAX_CACHED_PAGES) this.pages.clear();
      const bytes = new Uint8Array(PAGE);
      const valid = address > 0 && address <= Number.MAX_SAFE_INTEGER;
      page =
        valid && this.memory.read(number * PAGE, bytes) > 0 ? new DataView(bytes.buffer) : null;
      this.pages.set(number, page);
    }
    this.lastNumber = number;
    return (this.last = page);
  }
}
