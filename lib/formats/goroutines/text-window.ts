/** In characters. A window starts small, for a skim may end at once, and doubles while it goes on. */
const [NARROWEST, WIDEST] = [2048, 65_536];
/** Zeros after the text, which match nothing, so that a comparison need not check for the end. */
const PADDING = 8;

const IS_BIG_ENDIAN = new Uint8Array(Uint16Array.of(1).buffer)[0] === 0;

const codes = new Uint16Array(WIDEST + PADDING);
const bytes = Buffer.from(codes.buffer);

/**
 * Part of a text as UTF-16 codes, which can be compared four at a time, and ten times as fast as
 * a string's own. There is one for all readers, since a skim runs to its end before another begins.
 */
export const textWindow = {
  codes,
  words: new DataView(codes.buffer),
  /** Where in the text it begins and ends. */
  start: 0,
  end: 0,

  /** Must come before each skim, whose text may be another. */
  clear(): void {
    this.start = this.end = 0;
  },

  /** Moves to `start`, and widens. False when it can show no more than it does. */
  advance(text: string, start: number): boolean {
    const width = Math.min(Math.max(2 * (this.end - this.start), NARROWEST), WIDEST);
    const end = Math.min(start + width, text.length);
    if (end <= this.end) return false;
    const size = bytes.write(text.slice(start, end), 'utf16le');
    if (IS_BIG_ENDIAN) bytes.subarray(0, size).swap16();
    codes.fill(0, end - start, end - start + PADDING);
    this.start = start;
    this.end = end;
    return true;
  },
};
