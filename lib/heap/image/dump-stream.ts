import { UserError } from '@/lib/util/errors';
import { damaged, readExactly, type ByteFile } from '../read/memory';

const MAX_TEXT_BYTES = 1 << 20;

/** Reads a heap dump's numbers and strings in turn, through a window on the file. */
export class DumpStream {
  private readonly window: Buffer;
  private start: number;
  private length = 0;
  private at = 0;

  constructor(
    private readonly file: ByteFile,
    offset: number,
    windowBytes: number = 1 << 20,
  ) {
    this.start = offset;
    this.window = Buffer.allocUnsafe(windowBytes);
  }

  get offset(): number {
    return this.start + this.at;
  }

  number(): number {
    let value = 0;
    for (let scale = 1; scale < 2 ** 70; scale *= 128) {
      if (this.at >= this.length) this.slide();
      const byte = this.window[this.at++];
      value += (byte & 127) * scale;
      if (byte < 128) return value;
    }
    throw damaged(`a number at byte ${this.offset} has no end`);
  }

  numbers(count: number): number[] {
    return Array.from({ length: count }, () => this.number());
  }

  text(): string {
    const length = this.number();
    if (length > MAX_TEXT_BYTES) throw damaged(`a name at byte ${this.offset} is too long`);
    return this.bytes(length).toString();
  }

  bytes(length: number): Buffer {
    const inWindow = this.at + length <= this.length;
    const bytes = inWindow
      ? Buffer.from(this.window.subarray(this.at, this.at + length))
      : readExactly(this.file, this.offset, length);
    this.skip(length);
    return bytes;
  }

  copyTo(target: Uint8Array, offset: number, length: number): void {
    if (this.at + length <= this.length)
      this.window.copy(target, offset, this.at, this.at + length);
    else this.file.read(this.offset, target.subarray(offset, offset + length));
    this.skip(length);
  }

  skip(length: number): void {
    this.at += length;
  }

  /** A list of fields: the offsets of the pointers in the record before it. Says if it had any. */
  pointers(visit?: (offset: number) => void): boolean {
    let any = false;
    for (let kind; (kind = this.number()) !== 0; any = true) {
      if (kind !== 1) throw damaged(`a field at byte ${this.offset} is of no known kind`);
      const offset = this.number();
      visit?.(offset);
    }
    return any;
  }

  private slide(): void {
    this.start = this.offset;
    this.at = 0;
    this.length = this.start < this.file.size ? this.file.read(this.start, this.window) : 0;
    if (this.length === 0) throw new UserError('truncated', 'The heap dump is cut short.');
  }
}
