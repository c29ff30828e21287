import type { Frame } from '@/lib/profile/model';
import type { Program } from '../binary/program';
import type { Reader } from '../read/reader';
import type { RuntimeTypes } from '../types/runtime-types';
import type { Heap } from './heap';
import type { Region } from './region';

/** A program's memory at one moment, whichever source it came from. */
export interface Image {
  program: Program;
  heap: Heap;
  /** Data and bss. */
  globals: Region[];
  /** For what was not copied. In a running process this is the memory as it is now. */
  reader: Reader;
  types: RuntimeTypes;
  goroutines: ImageGoroutine[];
  /** The runtime's `p` records, which hold the timers. */
  processors: number[];
  specials: Specials;
  sampleRate: number;
  /** Leaf first, with the runtime's own frames. */
  stackOf(bucket: number): Frame[];
  warnings: string[];
}

export interface ImageGoroutine {
  /** Of its `runtime.g`. */
  address: number;
  id: number;
  startPc: number;
  firstDefer: number;
  /** The part in use. Undefined if it has ended. */
  stack: Region | undefined;
  /** Where the stack's first frame is. 0 if that is not known, and the stack cannot be unwound. */
  pc: number;
  /** Those of the thread that runs it. It was then stopped between two calls. */
  registers: number[] | undefined;
}

export interface ImageThread {
  pc: number;
  sp: number;
  registers: number[];
}

/** What the runtime attaches to objects from outside the heap. */
export interface Specials {
  finalizers: { object: number; pointerType: number; closure: number }[];
  /** Before Go 1.26 the closure holds the argument. */
  cleanups: { closure: number; argument: number }[];
  weakHandles: number[];
  /** Pairs of an address in a sampled object and its profile bucket. */
  samples: number[];
}

export function noSpecials(): Specials {
  return { finalizers: [], cleanups: [], weakHandles: [], samples: [] };
}

/** From a `user_regs_struct`, as ptrace and cores give it. */
export function threadOf(words: number[]): ImageThread {
  return { pc: words[16], sp: words[19], registers: words.slice(0, 15) };
}
