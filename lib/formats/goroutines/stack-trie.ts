import type { LinePrefix } from '../text/format';
import { textWindow } from './text-window';

// In a template, these stand for what differs between goroutines that have the same stack.
/** A call's arguments, with their parentheses. */
export const ARGUMENTS = '\x01';
/** The id of the creator's goroutine. */
export const PARENT_ID = '\x02';
/** The registers that a crash prints after a location. */
export const REGISTERS = '\x03';
const END = '\x04';

const [ARGUMENTS_MARK, PARENT_MARK, REGISTERS_MARK, END_MARK, LINE_END] = [1, 2, 3, 4, 10];
const [OPEN, CLOSE, ZERO] = [40, 41, 48];
const REGISTERS_TEXT = / fp=0x[^\n]{1,74}(?=\n)/y;

/** In characters, at 7 bytes each: some thousands of deep stacks. */
const LARGEST_TRIE = 2 ** 22;
/** Room to read four codes at the last node. */
const PADDING = 4;
/** The code of a mark. Clean text never has it, as it is a byte-order mark. */
const NO_CODE = 0xfeff;

/**
 * Finds which known stack a text goes on with, in one pass over it. A node is one character of a
 * template, and the next node the next. Where a template parts from an older one, `forks` leads on.
 */
export class StackTrie<Stack> {
  /** After a match, where its text ends. */
  end = 0;
  /** After a match, the number that stood for `PARENT_ID`, or 0. */
  parentId = 0;
  private size = 0;
  private codes = new Uint16Array(0);
  /** The same bytes, to be read four codes at a time. */
  private words = new DataView(this.codes.buffer);
  /** What a node with `NO_CODE` is. */
  private marks = new Uint8Array(0);
  /** The node to try when the text differs at this one, or 0. For an `END`, its stack. */
  private forks = new Uint32Array(0);
  private readonly stacks: Stack[] = [];

  /** A prefix must be stepped over at each line end. Without one, a line end is like any character. */
  constructor(private readonly isForPrefixed: boolean) {}

  /** `template` is whole lines. False when it is not added, as for lack of room. */
  add(template: string, stack: Stack): boolean {
    if (this.size + template.length > LARGEST_TRIE) return false;
    const text = template + END;
    this.reserve(text.length + PADDING);
    const { codes, marks, forks } = this;
    let at = 0;
    for (let node = 0; node < this.size;) {
      if (marks[node] === END_MARK) return false;
      if ((marks[node] || codes[node]) === text.charCodeAt(at)) {
        node++;
        at++;
      } else node = forks[node] ||= this.size;
    }
    for (; at < text.length; at++, this.size++) {
      const code = text.charCodeAt(at);
      const isMark = code <= END_MARK || (code === LINE_END && this.isForPrefixed);
      codes[this.size] = isMark ? NO_CODE : code;
      marks[this.size] = isMark ? code : 0;
    }
    forks[this.size - 1] = this.stacks.push(stack) - 1;
    return true;
  }

  /** `start` is past the first line's prefix. Every later line must have `prefix` too. */
  match(text: string, start: number, prefix: LinePrefix | null): Stack | null {
    if (this.size === 0) return null;
    if (start >= textWindow.end && !textWindow.advance(text, start)) return null;
    for (;;) {
      const stack = this.walk(text, start, prefix);
      // A walk that failed in the window's last line may have run out of text.
      if (stack) return stack;
      const lineEnd = text.indexOf('\n', this.end);
      if (lineEnd < textWindow.end || !textWindow.advance(text, start)) return null;
    }
  }

  /** Leaves in `end` how far it came. */
  private walk(text: string, start: number, prefix: LinePrefix | null): Stack | null {
    const { codes, words, marks, forks } = this;
    const { codes: seen, words: seenWords, start: offset } = textWindow;
    const width = textWindow.end - offset;
    let at = start - offset;
    this.parentId = 0;
    for (let node = 0; at <= width;) {
      // Equal numbers are equal codes, since a template has no zeros. A NaN only ends the loop early.
      while (words.getFloat64(2 * node, true) === seenWords.getFloat64(2 * at, true)) {
        node += 4;
        at += 4;
      }
      while (codes[node] === seen[at]) {
        node++;
        at++;
      }
      const mark = marks[node];
      let next = at;
      if (mark === END_MARK) {
        this.end = at + offset;
        return this.stacks[forks[node]];
      } else if (mark === LINE_END && seen[at] === LINE_END) {
        next++;
        if (prefix && marks[node + 1] !== END_MARK)
          next = prefix.skip(text, next + offset) - offset;
        if (next <= at) break;
      } else if (mark === ARGUMENTS_MARK) next = argumentsEnd(seen, at);
      else if (mark === PARENT_MARK) next = this.readParentId(seen, at);
      else if (mark === REGISTERS_MARK) next = registersEnd(text, at + offset) - offset;

      if (next > at) {
        node++;
        at = next;
        continue;
      }
      do node = forks[node];
      while (node !== 0 && codes[node] !== seen[at] && marks[node] === 0);
      if (node === 0) break;
    }
    this.end = at + offset;
    return null;
  }

  private readParentId(seen: Uint16Array, start: number): number {
    for (let at = start; ; at++) {
      const digit = seen[at] - ZERO;
      if (digit < 0 || digit > 9) return at;
      this.parentId = this.parentId * 10 + digit;
    }
  }

  private reserve(extra: number): void {
    if (this.size + extra <= this.marks.length) return;
    const room = 2 * (this.size + extra);
    this.codes = copiedTo(new Uint16Array(room), this.codes);
    this.words = new DataView(this.codes.buffer);
    this.marks = copiedTo(new Uint8Array(room), this.marks);
    this.forks = copiedTo(new Uint32Array(room), this.forks);
  }
}

function copiedTo<Items extends Uint8Array | Uint16Array | Uint32Array>(
  larger: Items,
  items: Items,
): Items {
  larger.set(items);
  return larger;
}

/** Arguments are the parentheses that end a line, unlike those of `(*T).Method`. */
function argumentsEnd(seen: Uint16Array, start: number): number {
  if (seen[start] !== OPEN) return start;
  for (let at = start + 1; ; at++) {
    const code = seen[at];
    if (code > CLOSE) continue;
    if (code === CLOSE) return seen[at + 1] === LINE_END ? at + 1 : start;
    if (code === OPEN || code === LINE_END || code === 0) return start;
  }
}

function registersEnd(text: string, start: number): number {
  REGISTERS_TEXT.lastIndex = start;
  return REGISTERS_TEXT.test(text) ? REGISTERS_TEXT.lastIndex : start;
}
