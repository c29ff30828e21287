import { constants, deflateRawSync, inflateRawSync, type ZlibOptions } from 'node:zlib';

/** Every stored blob is this byte, then deflated numbers and texts. */
const FORMAT_VERSION = 1;

/** Trying harder on much data takes several times as long, and saves a few percent. */
const FAST_FROM_BYTES = 8192;

/** In each byte of a word, the bit that is clear where a number ends. */
const END_BITS = 0x80808080 | 0;

export type Blob = Uint8Array<ArrayBuffer>;

/** Numbers use arithmetic, not bit operators, so they are exact beyond 32 bits. */
export class BlobWriter {
  private bytes = Buffer.allocUnsafe(1024);
  private length = 0;

  unsigned(value: number): void {
    this.reserve(160);
    for (; value >= 128; value = Math.floor(value / 128)) {
      this.bytes[this.length++] = (value % 128) + 128;
    }
    this.bytes[this.length++] = value;
  }

  /** The first byte holds the sign, six bits of magnitude, and whether more follows. */
  signed(value: number): void {
    if (!Number.isFinite(value)) throw new RangeError(`Cannot store the value ${value}`);
    const magnitude = Math.round(Math.abs(value));
    this.reserve(1);
    this.bytes[this.length++] =
      (magnitude % 64) + (value < 0 ? 64 : 0) + (magnitude > 63 ? 128 : 0);
    if (magnitude > 63) this.unsigned(Math.floor(magnitude / 64));
  }

  json(value: unknown): void {
    const text = Buffer.from(JSON.stringify(value));
    this.unsigned(text.length);
    this.reserve(text.length);
    this.length += text.copy(this.bytes, this.length);
  }

  finish({ strategy }: Pick<ZlibOptions, 'strategy'> = {}): Blob {
    const level =
      this.length > FAST_FROM_BYTES ? constants.Z_BEST_SPEED : constants.Z_DEFAULT_COMPRESSION;
    const deflated = deflateRawSync(this.bytes.subarray(0, this.length), { level, strategy });
    const blob = new Uint8Array(deflated.length + 1);
    blob[0] = FORMAT_VERSION;
    blob.set(deflated, 1);
    return blob;
  }

  private reserve(extra: number): void {
    if (this.length + extra <= this.bytes.length) return;
    const larger = Buffer.allocUnsafe(Math.max(this.bytes.length * 2, this.length + extra));
    this.bytes.copy(larger);
    this.bytes = larger;
  }
}

export class BlobReader {
  private readonly bytes: Buffer;
  private readonly words: DataView;
  private position = 0;

  constructor(blob: Uint8Array) {
    checkFormat(blob);
    // Room for all of it in one piece, which saves joining pieces.
    const chunkSize = Math.max(constants.Z_MIN_CHUNK, 4 * blob.length);
    this.bytes = inflateRawSync(blob.subarray(1), { chunkSize });
    this.words = new DataView(this.bytes.buffer, this.bytes.byteOffset, this.bytes.length);
  }

  unsigned(): number {
    let byte = this.bytes[this.position++];
    let value = byte & 127;
    for (let scale = 128; byte >= 128; scale *= 128) {
      byte = this.bytes[this.position++];
      value += (byte & 127) * scale;
    }
    return value;
  }

  signed(): number {
    const first = this.bytes[this.position++];
    const magnitude = (first & 63) + (first >= 128 ? this.unsigned() * 64 : 0);
    return first & 64 ? -magnitude : magnitude;
  }

  /**
   * Fills `target` with what `signed` wrote. Values of up to four bytes are taken from one word
   * with no branch on their length, which the processor could not predict.
   */
  signedInto(target: Float64Array): void {
    const { words } = this;
    const lastWord = this.bytes.length - 4;
    let { position } = this;
    for (let i = 0; i < target.length; i++) {
      const word = position <= lastWord ? words.getInt32(position, true) : -1;
      const ends = ~word & END_BITS;
      if (ends === 0) {
        this.position = position;
        target[i] = this.signed();
        position = this.position;
        continue;
      }
      const own = ends ^ ((ends - 1) | 0);
      const bits = word & own;
      const magnitude =
        (bits & 0x3f) |
        ((bits >> 2) & 0x1fc0) |
        ((bits >> 3) & 0xfe000) |
        ((bits >> 4) & 0x7f00000);
      const sign = (bits << 25) >> 31;
      target[i] = (magnitude ^ sign) - sign;
      position += 4 - (Math.clz32(own) >> 3);
    }
    this.position = position;
  }

  /** Fills `target` with the running sums of what `unsigned` wrote. */
  sumsInto(target: Float64Array): void {
    const { bytes } = this;
    for (let i = 0, sum = 0; i < target.length; i++) {
      target[i] = sum += bytes[this.position] < 128 ? bytes[this.position++] : this.unsigned();
    }
  }

  /** Passes over numbers of either kind, by counting the bytes that end one. */
  skip(count: number): void {
    const { bytes, words } = this;
    let { position } = this;
    let left = count;
    for (; left >= 4; position += 4) {
      left -= Math.imul((~words.getInt32(position, true) & END_BITS) >>> 7, 0x01010101) >>> 24;
    }
    while (left > 0 && position < bytes.length) if (bytes[position++] < 128) left--;
    this.position = position;
  }

  /** Fills `target` with what `unsigned` wrote, each below 2^32. */
  indexesInto(target: Uint32Array): void {
    const { bytes } = this;
    let { position } = this;
    for (let i = 0; i < target.length; i++) {
      let byte = bytes[position++];
      let value = byte & 127;
      for (let shift = 7; byte >= 128; shift += 7) {
        byte = bytes[position++];
        value |= (byte & 127) << shift;
      }
      target[i] = value;
    }
    this.position = position;
  }

  json<T>(): T {
    const length = this.unsigned();
    this.position += length;
    return JSON.parse(this.bytes.toString('utf8', this.position - length, this.position)) as T;
  }
}

/** Puts blobs one after another, each behind its length, so that any one can be read alone. */
export function joinBlobs(blobs: Blob[]): Blob {
  const joined = Buffer.alloc(blobs.reduce((sum, { length }) => sum + 4 + length, 1));
  let at = joined.writeUInt8(FORMAT_VERSION);
  for (const blob of blobs) {
    joined.set(blob, (at = joined.writeUInt32LE(blob.length, at)));
    at += blob.length;
  }
  return joined;
}

export function splitBlobs(joined: Uint8Array): Uint8Array[] {
  checkFormat(joined);
  const lengths = new DataView(joined.buffer, joined.byteOffset, joined.length);
  const blobs: Uint8Array[] = [];
  for (let at = 1; at < joined.length; at += 4 + lengths.getUint32(at, true)) {
    blobs.push(joined.subarray(at + 4, at + 4 + lengths.getUint32(at, true)));
  }
  return blobs;
}

function checkFormat(blob: Uint8Array): void {
  if (blob[0] !== FORMAT_VERSION) throw new Error(`Stored data has unknown format ${blob[0]}`);
}
