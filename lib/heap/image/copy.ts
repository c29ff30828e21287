import { sumOf } from '@/lib/util/collections';
import type { Program } from '../binary/program';
import { damaged, hex, WORD, type Memory, type MemoryPiece } from '../read/memory';
import { Reader } from '../read/reader';
import { pointersIn, type Anchors } from './anchors';
import { readGoroutine } from './goroutines';
import { PAGE_BYTES } from './heap';
import { noSpecials, type ImageGoroutine, type Specials, type ImageThread } from './image';
import { Region, type Chunk } from './region';
import { readQueues, readSpecials } from './specials';
import type { ChunkStore } from './store';

/** All that must be read while the process stands still. */
export interface Copy {
  spans: Region[];
  globals: Region[];
  goroutines: ImageGoroutine[];
  processors: number[];
  specials: Specials;
  /** What did not make sense. It is expected only of a process that was not stopped. */
  faults: string[];
}

export interface CopySource {
  program: Program;
  anchors: Anchors;
  memory: Memory;
  threads: ImageThread[];
  store: ChunkStore;
  /** Called every millisecond or so. It may throw, to give up. */
  tick: () => void;
  beforeCopy?: (size: CopySize) => void;
}

export interface CopySize {
  bytes: number;
  /** Free slots included. */
  objects: number;
  goroutines: number;
}

const SPAN_IN_USE = 1;
const MAX_SMALL_BYTES = 32_768;
export const MAX_HEADERLESS_BYTES = 512;
/** About this much is read between two ticks. Linux takes no more pieces in one call. */
const BATCH = { bytes: 2 << 20, pieces: 1024 };

export function copyMemory(source: CopySource): Copy {
  const { program, anchors, memory, threads, tick } = source;
  const { layout, module } = program;
  const reader = new Reader(memory);
  const [specials, faults] = [noSpecials(), [] as string[]];

  const list = anchors.spans(reader);
  const generation = reader.u32(list - layout['mheap.allspans'] + layout['mheap.sweepgen']);
  const spans: Region[] = [];
  const withPointers: Region[] = [];
  for (const [index, record] of pointersIn(reader, list).entries()) {
    if (index % 512 === 0) tick();
    if (!reader.has(record)) faults.push(`the span at ${hex(record)} is not in it`);
    if (reader.u8(record + layout['mspan.state']) !== SPAN_IN_USE) continue;
    const span = readSpan(source, reader, record, generation);
    if (!span) {
      faults.push(`the span at ${hex(record)} makes no sense`);
      continue;
    }
    spans.push(span);
    if (!(reader.u8(record + layout['mspan.spanclass']) & 1)) withPointers.push(span);
    const first = reader.word(record + layout['mspan.specials']);
    if (first) readSpecials(layout, reader, span, first, specials, tick);
  }
  readQueues(program, anchors, reader, specials);

  const goroutines = pointersIn(reader, anchors.goroutines(reader)).map((address, index) => {
    if (index % 512 === 0) tick();
    return readGoroutine(program, reader, address, threads);
  });
  const processors = pointersIn(reader, anchors.processors(reader));
  const globals = [module.data, module.bss].map(({ address, size }) => new Region(address, size));
  const stacks = goroutines.flatMap(({ stack }) => stack ?? []);

  const regions = [...withPointers, ...globals, ...stacks];
  source.beforeCopy?.({
    bytes: sumOf(regions, ({ size }) => size),
    objects: sumOf(spans, ({ count }) => count),
    goroutines: goroutines.length,
  });
  copyRegions(source, regions, faults);
  return { spans, globals, goroutines, processors, specials, faults };
}

function readSpan(
  { program: { layout } }: CopySource,
  reader: Reader,
  record: number,
  generation: number,
): Region | undefined {
  const address = reader.word(record + layout['mspan.startAddr']);
  const size = reader.word(record + layout['mspan.npages']) * PAGE_BYTES;
  const objectBytes = reader.word(record + layout['mspan.elemsize']);
  const count = reader.u16(record + layout['mspan.nelems']);
  const large = reader.u8(record + layout['mspan.spanclass']) >> 1 === 0;
  const sound =
    address % PAGE_BYTES === 0 &&
    address + size < 2 ** 48 &&
    objectBytes % WORD === 0 &&
    count * objectBytes > 0 &&
    count * objectBytes <= size &&
    (large
      ? size - objectBytes < size / 2
      : objectBytes <= MAX_SMALL_BYTES && size <= 16 * PAGE_BYTES);
  if (!sound) return undefined;

  const span = new Region(address, size, objectBytes);
  if (large) span.largeType = reader.word(record + layout['mspan.largeType']);
  // Slots below `freeindex` are in use. `freeIndexForScan` lags behind it during a collection.
  const firstFree = reader.u16(record + layout['mspan.freeindex']);
  // In mid-sweep the index has been reset before the bits, so neither can be trusted.
  const beingSwept = reader.u32(record + layout['mspan.sweepgen']) === (generation - 1) >>> 0;
  if (firstFree < count && !beingSwept) {
    const bits = reader.word(record + layout['mspan.allocBits']);
    span.free = new Uint8Array(Math.ceil(count / 8));
    for (let i = firstFree >> 3; i < span.free.length; i++) span.free[i] = ~reader.u8(bits + i);
    span.free[firstFree >> 3] &= 0xff << (firstFree & 7);
  }
  return span;
}

function copyRegions(
  { memory, store, tick }: CopySource,
  regions: Region[],
  faults: string[],
): void {
  let [batch, batchBytes]: [MemoryPiece[], number] = [[], 0];
  const flush = (): void => {
    tick();
    for (const { address, bytes } of memory.readAll?.(batch) ? [] : batch) {
      if (memory.read(address, bytes) < bytes.length)
        faults.push(`the memory at ${hex(address)} is not in it`);
    }
    [batch, batchBytes] = [[], 0];
  };
  // Regions that follow each other both there and here are read as one.
  let [chunk, from, offset, length]: [Chunk | undefined, number, number, number] = [
    undefined,
    0,
    0,
    0,
  ];
  const endRun = (): void => {
    for (let done = 0; chunk && done < length; done += BATCH.bytes) {
      const bytes = chunk.bytes.subarray(
        offset + done,
        offset + Math.min(length, done + BATCH.bytes),
      );
      batch.push({ address: from + done, bytes });
      batchBytes += bytes.length;
      if (batch.length === BATCH.pieces || batchBytes >= BATCH.bytes) flush();
    }
  };
  for (const region of regions) {
    const { address, size } = region;
    // Room is taken only for memory that is there, since a damaged size could be anything.
    if (size > BATCH.bytes && !memory.read(address + size - 1, new Uint8Array(1))) {
      faults.push(`the memory at ${hex(address)} is not in it`);
      continue;
    }
    store.place(region);
    const place = region.firstWord * WORD;
    if (region.chunk !== chunk || address !== from + length || place !== offset + length) {
      endRun();
      [chunk, from, offset, length] = [region.chunk, address, place, 0];
    }
    length += size;
  }
  endRun();
  flush();
}

export function checkCopy({ faults }: Copy): void {
  if (faults.length > 0) throw damaged(faults[0]);
}
