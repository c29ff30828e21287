/** The wire format of Go's execution traces, from 1.22 on. Every number is an unsigned varint. */

/** The types that the reader acts on. */
export const Wire = {
  batch: 1,
  stacks: 2,
  stack: 3,
  strings: 4,
  string: 5,
  cpuSamples: 6,
  frequency: 8,
  create: 14,
  createInSyscall: 15,
  start: 16,
  destroy: 17,
  destroyInSyscall: 18,
  stop: 19,
  block: 20,
  unblock: 21,
  syscallBegin: 22,
  syscallEnd: 23,
  syscallEndBlocked: 24,
  status: 25,
  gcActive: 28,
  gcBegin: 29,
  gcEnd: 30,
  heapAlloc: 37,
  heapGoal: 38,
  switch: 45,
  switchAndDestroy: 46,
  createBlocked: 47,
  statusWithStack: 48,
  experimentalBatch: 49,
  sync: 50,
  clockSnapshot: 51,
  endOfGeneration: 52,
} as const;

/** A goroutine's status, numbered as the `status` event does. */
export const Status = { runnable: 1, running: 2, syscall: 3, waiting: 4 } as const;

/** For each run of event types, how many numbers follow the time. */
const ARGUMENTS: [firstType: number, counts: number[]][] = [
  [9, [2, 2, 0, 3, 2]], // processors
  [14, [3, 1, 2, 0, 0, 2, 2, 3, 2, 0, 0, 3]], // goroutines
  [26, [2, 0, 1, 2, 1, 1, 1, 2, 1, 1, 0, 1, 1]], // pauses and the collector
  [39, [1, 4, 2, 3, 3, 4]], // annotations
  [45, [2, 2, 3, 4]], // coroutines, and a status with its stack
  [128, [3, 3, 1, 2, 2, 1, 2, 2, 1]], // GODEBUG=traceallocfree=1
];

/** By type. -1 for a type that cannot be among a thread's events. */
export const ARGUMENT_COUNTS = new Int8Array(256).fill(-1);
for (const [firstType, counts] of ARGUMENTS) ARGUMENT_COUNTS.set(counts, firstType);

export const LARGEST_BATCH = 64 * 1024;
/** The runtime cuts a stack off at about this depth. */
export const DEEPEST_STACK = 128;
const LONGEST_VARINT = 10;

/** The bytes break the format's rules. The message completes "It is damaged:". */
export class Damage extends Error {}

/** A trace's bytes, wherever they are. */
export interface TraceBytes {
  size: number;
  /** The range lies within `size`. */
  read(offset: number, length: number): Uint8Array;
}

export class TraceCursor {
  at = 0;

  constructor(public bytes: Uint8Array) {}

  get isDone(): boolean {
    return this.at >= this.bytes.length;
  }

  byte(): number {
    if (this.at >= this.bytes.length) throw new Damage('a batch ends within an event');
    return this.bytes[this.at++];
  }

  /** Exact up to 2^53, which holds ids, sizes and times. */
  number(): number {
    const first = this.byte();
    return first < 0x80 ? first : this.longNumber(first & 0x7f);
  }

  private longNumber(value: number): number {
    for (let shift = 7; shift < 28; shift += 7) {
      const byte = this.byte();
      value |= (byte & 0x7f) << shift;
      if (byte < 0x80) return value;
    }
    for (let length = 4, scale = 2 ** 28; length < LONGEST_VARINT; length++, scale *= 128) {
      const byte = this.byte();
      value += (byte & 0x7f) * scale;
      if (byte < 0x80) return value;
    }
    throw new Damage('a number is too long');
  }

  expect(type: number): void {
    if (this.byte() !== type) throw new Damage('a table holds something else than its entries');
  }
}
