import type { PatternId } from '@/lib/advice';

export interface KnownStack {
  /** A finding's `knownStack`. */
  id: string;
  /** A function that the stack holds. */
  calls: RegExp;
  /** What the stack shows, and no more. */
  title: string;
  /** What the library uses this goroutine or memory for. */
  seen: string;
  /** The likeliest first. */
  causes: PatternId[];
  /** The first cause, unless a released id names this kind of stack. */
  pattern?: PatternId;
}

export interface KnownGoroutine extends KnownStack {
  /** A second function that the stack must hold. */
  over?: RegExp;
  /** Whether the goroutine must wait in `calls` itself, and not in something that it called. */
  isLeaf?: true;
  /** Completes "goroutines are". */
  words: string;
  /** The calls that start such goroutines, to be looked for in the heap. */
  openedBy?: RegExp;
  /** A function in the stack of the goroutine that these wait for. */
  waitsFor?: RegExp;
  /** Whether its cause also accounts for other goroutines that pile up along with it. */
  explainsOthers?: true;
}
