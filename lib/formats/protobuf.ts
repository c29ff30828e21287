export const WIRE_VARINT = 0;
export const WIRE_BYTES = 2;

const FIXED_WIDTHS: Partial<Record<number, number>> = { 1: 8, 5: 4 };

export type MessageEnding = 'whole' | 'truncated' | 'invalid';
export type FieldVisitor = (field: number, wireType: number, start: number, end: number) => void;

export function tagOf(field: number, wireType: number): number {
  return field * 8 + wireType;
}

/** Steps through a message's fields, or through packed numbers, and makes no object for them. */
export class FieldCursor {
  tag = 0;
  /** Where the value that was last read lies. */
  start = 0;
  end = 0;
  /** Known once a step has returned false. */
  ending: MessageEnding = 'whole';
  private limit = 0;
  /** Rounded from 2^53 on. */
  private number = 0;

  constructor(private readonly bytes: Uint8Array) {}

  open(start: number, end: number): this {
    this.end = start;
    this.limit = end;
    this.ending = 'whole';
    return this;
  }

  nextField(): boolean {
    if (!this.nextNumber()) return false;
    const wireType = this.bytes[this.start] & 7;
    this.tag = this.number;
    if (this.tag < tagOf(1, 0)) return this.stop('invalid');
    if (wireType === WIRE_VARINT) return this.nextNumber() || this.stop('truncated');
    if (wireType === WIRE_BYTES && !this.nextNumber()) return this.stop('truncated');
    const width = wireType === WIRE_BYTES ? this.number : FIXED_WIDTHS[wireType];
    if (width === undefined) return this.stop('invalid');
    if (width > this.limit - this.end) return this.stop('truncated');
    this.start = this.end;
    // As an integer, or V8 would keep every position as a float.
    this.end += width >>> 0;
    return true;
  }

  nextNumber(): boolean {
    const { bytes, limit } = this;
    let position = this.end;
    if (position >= limit) return false;
    this.start = position;
    let byte = bytes[position++];
    let number = byte & 0x7f;
    for (let scale = 128; byte >= 0x80; scale *= 128) {
      if (position === limit) return this.stop('truncated');
      if (scale > 2 ** 63) return this.stop('invalid');
      byte = bytes[position++];
      number += (byte & 0x7f) * scale;
    }
    this.end = position;
    this.number = number;
    return true;
  }

  /** Exact, so that it can serve as an id. It is a bigint only where a number would round it. */
  unsigned(): number | bigint {
    return this.number <= Number.MAX_SAFE_INTEGER ? this.number : this.wide();
  }

  signed(): number {
    const { number } = this;
    return number <= Number.MAX_SAFE_INTEGER ? number : Number(BigInt.asIntN(64, this.wide()));
  }

  private wide(): bigint {
    let wide = 0n;
    for (let i = this.end - 1; i >= this.start; i--) {
      wide = (wide << 7n) | BigInt(this.bytes[i] & 0x7f);
    }
    return wide;
  }

  /** The first fault stands. */
  private stop(ending: MessageEnding): false {
    if (this.ending === 'whole') this.ending = ending;
    return false;
  }
}

/** Visits a message's top-level fields and says how it ended, which pprof-format does not. */
export function walkFields(bytes: Uint8Array, visit: FieldVisitor): MessageEnding {
  const cursor = new FieldCursor(bytes).open(0, bytes.length);
  while (cursor.nextField()) {
    visit(Math.floor(cursor.tag / 8), cursor.tag % 8, cursor.start, cursor.end);
  }
  return cursor.ending;
}

/** The fields of profile.proto that hold a message or a string. The others, up to 15, are numbers. */
const PROFILE_BYTES_FIELDS = new Set([1, 2, 3, 4, 5, 6, 11, 13, 15]);

/** Protobuf has no magic number, and text can start like it. Text has no control characters. */
export function looksLikePprof(bytes: Uint8Array): boolean {
  const head = bytes.subarray(0, 64);
  const isControl = (byte: number): boolean =>
    byte > 0 && byte < 32 && !'\t\n\f\r\x1b'.includes(String.fromCharCode(byte));
  if (!head.some(isControl)) return false;
  const fits = (field: number, wireType: number): boolean =>
    field >= 1 &&
    field <= 15 &&
    (wireType === WIRE_BYTES
      ? PROFILE_BYTES_FIELDS.has(field)
      : wireType === WIRE_VARINT && field >= 7);
  let plausible = fits(head[0] >> 3, head[0] & 7);
  const ending = walkFields(head, (field, wireType) => (plausible &&= fits(field, wireType)));
  return plausible && ending !== 'invalid';
}
