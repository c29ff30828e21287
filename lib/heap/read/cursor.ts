import { damaged, HIGH } from './memory';

/** Reads little-endian numbers and strings in turn. */
export class ByteCursor {
  constructor(
    readonly bytes: Buffer,
    public at: number = 0,
  ) {}

  u8(): number {
    if (!(this.at < this.bytes.length)) throw damaged('a table ends too soon');
    return this.bytes[this.at++];
  }

  u16(): number {
    return this.u8() | (this.u8() << 8);
  }

  u32(): number {
    return this.u16() + this.u16() * 0x10000;
  }

  u64(): number {
    return this.u32() + this.u32() * HIGH;
  }

  varint(): number {
    let value = 0;
    for (let scale = 1; ; scale *= 128) {
      const byte = this.u8();
      value += (byte & 127) * scale;
      if (byte < 128) return value;
    }
  }

  /** Two's complement, as DWARF has it. */
  signedVarint(): number {
    const start = this.at;
    const value = this.varint();
    return this.bytes[this.at - 1] & 64 ? value - 128 ** (this.at - start) : value;
  }

  take(length: number): Buffer {
    return this.bytes.subarray(this.at, (this.at += length));
  }
}

export function cString(bytes: Buffer, at: number): string {
  return bytes.toString('utf8', at, Math.max(at, bytes.indexOf(0, at)));
}

export function wordAt(bytes: Buffer, at: number): number {
  return new ByteCursor(bytes, at).u64();
}
