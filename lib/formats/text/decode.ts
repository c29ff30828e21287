import { constants, isAscii, isUtf8 } from 'node:buffer';
import { UserError } from '@/lib/util/errors';
import { asBuffer } from '../bytes';
import { limitError, type Limits } from '../limits';

/** Small enough to be collected young, and far below the longest string that V8 allows. */
const CHUNK_BYTES = 120 * 1024;
const BLANK_LINE_REACH = 4096;
const LF = 10;
const CR = 13;

/* eslint-disable no-control-regex -- these exist to remove control characters */
const TERMINAL_CODES =
  /(?:\x1b|␛|\^\[|#033)\[[\d;?]{0,32}[A-Za-z]|\x1b(?:\(B|[_\]][^\x07\x1b\n]{0,512}(?:\x07|\x1b\\))/g;
const NULS = /\x00+/g;
/* eslint-enable no-control-regex */

/** Removes what terminals, browsers and other systems add to text. */
export function cleanText(text: string, ascii = false): string {
  let clean = text;
  if (clean.includes('\r')) clean = clean.replace(/\r+\n?/g, '\n');
  if (clean.includes('\0')) clean = clean.replace(NULS, '');
  // rsyslog writes control characters in octal.
  if (clean.includes('#011')) clean = clean.replaceAll('#011', '\t');
  if (!ascii || clean.includes('\x1b') || clean.includes('^[') || clean.includes('#033')) {
    clean = clean.replace(TERMINAL_CODES, '');
  }
  if (ascii) return clean;
  return clean.replace(/[\ufeff\u200b]/g, '').replace(/[\u00a0\u2002\u2003\u202f]/g, ' ');
}

/** Yields clean text in pieces that end where a line does. */
export function* textChunks(
  bytes: Uint8Array,
  limits: Limits,
  warn: (message: string) => void,
): Generator<string> {
  const text = withoutUtf16(asBuffer(bytes));
  const lineEnd = text.includes(LF) ? LF : CR;
  const size = Math.min(CHUNK_BYTES, limits.lineBytes);
  for (let start = 0; start < text.length;) {
    let end = start + text.subarray(start, start + size).lastIndexOf(lineEnd) + 1;
    // After a blank line if one is near, so that a reader that skims meets whole stacks.
    const tail = Math.max(start, end - BLANK_LINE_REACH);
    const blank = end < text.length ? text.subarray(tail, end).lastIndexOf('\n\n') : -1;
    if (blank >= 0) end = tail + blank + 2;
    if (end === start) {
      end = text.indexOf(lineEnd, start) + 1 || text.length;
      checkLineLength(end - start - Number(text[end - 1] === lineEnd), limits);
    }
    const chunk = text.subarray(start, end);
    yield isAscii(chunk)
      ? cleanText(chunk.toString('latin1'), true)
      : cleanText(decode(chunk, warn));
    start = end;
  }
}

export function checkLineLength(length: number, limits: Limits): void {
  if (length > limits.lineBytes) throw limitError(limits, 'lineBytes', "A line's length in bytes");
  if (length >= constants.MAX_STRING_LENGTH) {
    throw new UserError(
      'limit_exceeded',
      'A line is longer than Node.js can hold. Split it first.',
    );
  }
}

/** Logs mix encodings, so each line that is not UTF-8 falls back on its own. */
function decode(chunk: Buffer, warn: (message: string) => void): string {
  if (isUtf8(chunk)) return chunk.toString();
  warn('Some text is not UTF-8 and was read as Windows-1252. Letters outside ASCII may be wrong.');
  const legacy = new TextDecoder('windows-1252');
  let text = '';
  for (let start = 0; start < chunk.length;) {
    const line = chunk.subarray(start, chunk.indexOf(LF, start) + 1 || chunk.length);
    text += isUtf8(line) ? line.toString() : legacy.decode(line);
    start += line.length;
  }
  return text;
}

/** Returns UTF-8 for UTF-16, and any other bytes as they are. */
export function withoutUtf16(bytes: Buffer): Buffer {
  const encoding = utf16Encoding(bytes);
  if (!encoding) return bytes;
  const decoder = new TextDecoder(encoding);
  const parts: Buffer[] = [];
  for (let start = 0; start < bytes.length; start += CHUNK_BYTES) {
    const piece = bytes.subarray(start, start + CHUNK_BYTES);
    parts.push(Buffer.from(decoder.decode(piece, { stream: true })));
  }
  return Buffer.concat(parts);
}

/** With no byte-order mark, UTF-16 shows as a zero in every other byte. */
function utf16Encoding(bytes: Buffer): string | null {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return 'utf-16le';
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return 'utf-16be';
  const head = bytes.subarray(0, 512);
  const zeros = [0, 0];
  head.forEach((byte, i) => (zeros[i % 2] += Number(byte === 0)));
  if (Math.abs(zeros[0] - zeros[1]) <= head.length / 3) return null;
  return zeros[1] > zeros[0] ? 'utf-16le' : 'utf-16be';
}
