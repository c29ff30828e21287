import type { Frame } from '@/lib/profile/model';
import { UserError } from '@/lib/util/errors';
import {
  damaged,
  readExactly,
  WORD,
  type ByteFile,
  type Extent,
  type MemoryPiece,
} from '../read/memory';
import { DumpStream } from './dump-stream';
import { PAGE_BYTES } from './heap';
import { noSpecials, type Specials } from './image';

/** Objects of one size whose records follow each other: a span, or several in a row. */
export interface ObjectRange extends Extent {
  objectBytes: number;
  hasPointers: boolean;
  /** Where its records start in the file, and how many there are. */
  offset: number;
  records: number;
}

/** All of a dump but its objects' contents. */
export interface DumpIndex {
  goVersion: string;
  runs: ObjectRange[];
  globals: (MemoryPiece & { pointers: number[] })[];
  frames: MemoryPiece[];
  /** The entry of each function on a stack. */
  functions: Map<number, string>;
  /** The size of each type that has an itab. */
  typeSizes: Map<number, number>;
  /** Each itab's type. */
  itabs: Map<number, number>;
  buckets: Map<number, Frame[]>;
  specials: Specials;
}

const HEADER = 'go1.7 heap dump\n';
export const OBJECT = 1;
const Tag = {
  ...{ end: 0, otherRoot: 2, type: 3, goroutine: 4, frame: 5, parameters: 6, finalizer: 7 },
  ...{ itab: 8, thread: 9, statistics: 10, queuedFinalizer: 11, data: 12, bss: 13, defer: 14 },
  ...{ panic: 15, bucket: 16, sample: 17 },
};
/** The records that are only numbers, and are not needed. */
const SKIPPED = { [Tag.thread]: 3, [Tag.statistics]: 281, [Tag.defer]: 7, [Tag.panic]: 6 };
/** A run ends at a page once it is this long, so that finding an object in the file stays quick. */
const RUN_BYTES = 4 * PAGE_BYTES;

export function isDump(file: ByteFile): boolean {
  return file.size >= HEADER.length && readExactly(file, 0, HEADER.length).toString() === HEADER;
}

export function indexDump(file: ByteFile): DumpIndex {
  const stream = new DumpStream(file, HEADER.length);
  const index: DumpIndex = {
    ...{ goVersion: '', runs: [], globals: [], frames: [], specials: noSpecials() },
    ...{ functions: new Map(), typeSizes: new Map(), itabs: new Map(), buckets: new Map() },
  };
  for (let last = Tag.end; ;) {
    const { offset } = stream;
    const tag = stream.number();
    if (tag === Tag.end) break;
    if (tag === OBJECT) addObject(stream, index.runs, offset, last === OBJECT);
    else readRecord(stream, tag, index);
    last = tag;
  }
  if (stream.offset < file.size || index.globals.length !== 2) {
    throw damaged(`its records end at byte ${stream.offset}, before they should`);
  }
  return index;
}

function addObject(
  stream: DumpStream,
  runs: ObjectRange[],
  offset: number,
  follows: boolean,
): void {
  const address = stream.number();
  const size = stream.number();
  if (size === 0 || size % WORD !== 0 || address % WORD !== 0 || address + size > 2 ** 48) {
    throw damaged(`the object at byte ${offset} makes no sense`);
  }
  stream.skip(size);
  const hasPointers = stream.pointers();
  const run = runs.at(-1);
  const end = run ? run.address + run.size : 0;
  const samePage = Math.floor(address / PAGE_BYTES) === Math.floor((end - 1) / PAGE_BYTES);
  const continues =
    follows && run?.objectBytes === size && address >= end && (address - end) % size === 0;
  if (
    run &&
    continues &&
    (samePage || (address === end && run.size < RUN_BYTES && run.hasPointers === hasPointers))
  ) {
    run.size = address + size - run.address;
    run.hasPointers ||= hasPointers;
    run.records++;
  } else runs.push({ address, size, objectBytes: size, hasPointers, offset, records: 1 });
}

function readRecord(stream: DumpStream, tag: number, index: DumpIndex): void {
  switch (tag) {
    case Tag.parameters: {
      stream.numbers(4);
      const architecture = stream.text();
      if (architecture !== 'amd64') {
        const name = /^\w{1,12}$/.test(architecture) ? architecture : 'another architecture';
        throw new UserError(
          'unknown_format',
          `The heap dump is from ${name}. Only amd64 can be read.`,
        );
      }
      index.goVersion = stream.text();
      stream.number();
      break;
    }
    case Tag.otherRoot:
      stream.text();
      stream.number();
      break;
    case Tag.type:
      index.typeSizes.set(stream.number(), stream.number());
      stream.text();
      stream.number();
      break;
    case Tag.itab:
      index.itabs.set(stream.number(), stream.number());
      break;
    case Tag.goroutine:
      stream.numbers(8);
      stream.text();
      stream.numbers(4);
      break;
    case Tag.frame: {
      const [address] = stream.numbers(3);
      index.frames.push({ address, bytes: stream.bytes(stream.number()) });
      index.functions.set(stream.numbers(3)[0], stream.text());
      stream.pointers();
      break;
    }
    case Tag.finalizer:
    case Tag.queuedFinalizer: {
      const [object, closure, , , pointerType] = stream.numbers(5);
      index.specials.finalizers.push({ object, closure, pointerType });
      break;
    }
    case Tag.data:
    case Tag.bss: {
      const [address, bytes, pointers] = [
        stream.number(),
        stream.bytes(stream.number()),
        [] as number[],
      ];
      stream.pointers((offset) => pointers.push(offset));
      index.globals.push({ address, bytes, pointers });
      break;
    }
    case Tag.bucket: {
      const [bucket, , depth] = stream.numbers(3);
      const stack: Frame[] = [];
      while (stack.length < depth) {
        stack.push({ function: stream.text(), file: stream.text(), line: stream.number() });
      }
      stream.numbers(2);
      index.buckets.set(bucket, stack);
      break;
    }
    case Tag.sample:
      index.specials.samples.push(stream.number(), stream.number());
      break;
    default:
      if (!SKIPPED[tag])
        throw damaged(`the record before byte ${stream.offset} is of no known kind`);
      stream.numbers(SKIPPED[tag]);
  }
}
