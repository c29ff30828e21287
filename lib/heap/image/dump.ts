import type { Frame } from '@/lib/profile/model';
import { readBuildInfo } from '../binary/build-info';
import { chooseProgram } from '../binary/choose';
import type { Elf } from '../binary/elf';
import { Executable, within } from '../binary/executable';
import { Functions } from '../binary/functions';
import type { Program } from '../binary/program';
import { damaged, extentAt, layered, memoryOfPieces, WORD } from '../read/memory';
import type { ByteFile, Memory } from '../read/memory';
import { Reader } from '../read/reader';
import { RuntimeTypes } from '../types/runtime-types';
import { Anchors, pointersIn } from './anchors';
import { MAX_HEADERLESS_BYTES } from './copy';
import { indexDump, type DumpIndex, type ObjectRange } from './dump-records';
import { DumpStream } from './dump-stream';
import { constants, DEFAULT_SAMPLE_RATE } from './from-copy';
import { readGoroutine } from './goroutines';
import { Heap } from './heap';
import type { Image } from './image';
import { Region } from './region';
import { ChunkStore } from './store';

/** Reads what `debug.WriteHeapDump` wrote. Its stacks are unwound afresh, as a process's are. */
export function readDump(file: ByteFile, binaries: Elf[]): Image {
  const index = indexDump(file);
  const program = chooseProgram(binaries, (elf) => load(elf, index));
  const store = new ChunkStore();
  const heap = new Heap(readSpans(file, index.runs, store));
  const globals = index.globals.map(({ address, bytes, pointers }) => {
    const section = new Region(address, bytes.length);
    store.place(section);
    section.contents.set(bytes);
    for (const offset of pointers) markPointer(section, offset, section.size);
    return section;
  });
  heap.add(globals);

  const frames = memoryOfPieces(index.frames);
  const reader = new Reader(
    zeroFilled(layered(constants(program), heap, uncopied(file, index.runs), program.executable)),
  );
  const types = new RuntimeTypes(program, reader, index.itabs);
  for (const span of heap.spans) {
    // A dump does not say which objects have a header, but only a header is a type and no pointer.
    const first = span.firstWord;
    if (!span.copied || span.objectBytes <= MAX_HEADERLESS_BYTES || span.objectBytes > 32_768)
      continue;
    if (span.objectBytes < 32_768 || types.recognise(span.chunk.value(first)))
      span.headerBytes = WORD;
  }

  const anchors = new Anchors(program);
  const goroutines = pointersIn(reader, anchors.goroutines(reader)).map((address) => {
    const goroutine = readGoroutine(program, reader, address, []);
    const { stack } = goroutine;
    if (!stack || !frames.read(stack.address, new Uint8Array(1)))
      return { ...goroutine, stack: undefined };
    store.place(stack);
    frames.read(stack.address, stack.contents);
    return goroutine;
  });
  heap.add(goroutines.flatMap(({ stack }) => stack ?? []));

  const { specials } = index;
  const sampleRate = guessSampleRate(index);
  const warnings = [];
  if (sampleRate > 1)
    warnings.push('A heap dump does not record its sampling rate. The default is assumed.');
  if (program.functions.named('runtime.addCleanup')) {
    warnings.push(
      'A heap dump leaves out cleanups. Memory that only runtime.AddCleanup holds is not counted.',
    );
  }
  return {
    ...{ program, heap, globals, reader, types, goroutines, specials, sampleRate, warnings },
    processors: pointersIn(reader, anchors.processors(reader)),
    stackOf: (bucket) => withInlinedNames(program, index.buckets.get(bucket) ?? []),
  };
}

/** An unstripped twin will do for the program itself, as a dump has all that differs in one. */
function load(
  elf: Elf,
  { goVersion, globals, functions, typeSizes }: DumpIndex,
): Executable | string {
  const built = readBuildInfo(elf).goVersion;
  if (built !== goVersion) return `it was built with ${built}, and the dump with another release`;
  const linked = new Executable(elf, 0);
  const exit = [...functions].find(([, name]) => name === 'runtime.goexit')?.[0];
  if (exit === undefined) throw damaged('it has no goroutines');
  const bias = elf.isMovable
    ? exit - (new Functions(linked).named('runtime.goexit')?.entry ?? 0)
    : 0;
  if (bias < 0 || bias % 4096 !== 0) return 'its functions lie elsewhere';
  const executable = bias === 0 ? linked : new Executable(elf, bias);
  const table = new Functions(executable);
  for (const [entry, name] of functions) {
    if (table.at(entry)?.entry !== entry || table.at(entry)?.name !== name)
      return 'its functions lie elsewhere';
  }
  const reader = new Reader(executable);
  for (const [type, size] of typeSizes) {
    if (within(executable.module.types, type) && reader.word(type) !== size)
      return 'its types lie elsewhere';
  }
  for (const [i, section] of [executable.module.data, executable.module.bss].entries()) {
    if (section.size !== globals[i].bytes.length) return 'it has other variables';
    section.address = globals[i].address;
  }
  return executable;
}

function readSpans(file: ByteFile, runs: ObjectRange[], store: ChunkStore): Region[] {
  const stream = new DumpStream(file, 0);
  return runs.map((run) => {
    const span = new Region(run.address, run.size, run.objectBytes);
    const whole = run.records === span.count;
    if (!whole) span.free = new Uint8Array(Math.ceil(span.count / 8)).fill(0xff);
    if (run.hasPointers) store.place(span);
    else if (whole) return span;
    eachObject(stream, run, (address) => {
      const [index, offset] = [span.indexAt(address), address - span.address];
      if (span.free) span.free[index >> 3] &= ~(1 << (index & 7));
      if (span.copied)
        stream.copyTo(span.chunk.bytes, span.firstWord * WORD + offset, run.objectBytes);
      else stream.skip(run.objectBytes);
      stream.pointers((field) => markPointer(span, offset + field, offset + run.objectBytes));
    });
    return span;
  });
}

/** `visit` must read the object's contents and fields. */
function eachObject(stream: DumpStream, run: ObjectRange, visit: (address: number) => void): void {
  stream.skip(run.offset - stream.offset);
  for (let i = 0; i < run.records; i++) {
    stream.number();
    const address = stream.number();
    stream.number();
    visit(address);
  }
}

function markPointer(region: Region, offset: number, end: number): void {
  if (offset % WORD !== 0 || offset >= end) throw damaged('a pointer lies outside its object');
  region.chunk.markPointer(region.firstWord + offset / WORD);
}

/** Objects without pointers stay in the file. A few are looked at, such as a channel of numbers. */
function uncopied(file: ByteFile, runs: ObjectRange[]): Memory {
  const sorted = runs.filter((run) => !run.hasPointers).sort((a, b) => a.address - b.address);
  return {
    read(address, into) {
      const run = extentAt(sorted, address);
      if (!run) return 0;
      const wanted = into.subarray(0, run.address + run.size - address);
      const stream = new DumpStream(file, run.offset, 16_384);
      eachObject(stream, run, (start) => {
        const [from, to] = [
          Math.max(start, address),
          Math.min(start + run.objectBytes, address + wanted.length),
        ];
        const end = stream.offset + run.objectBytes;
        if (from < to) {
          stream.skip(from - start);
          stream.copyTo(wanted, from - address, to - from);
        }
        stream.skip(end - stream.offset);
        stream.pointers();
      });
      return wanted.length;
    },
  };
}

/** A dump has gaps inside pages, such as free slots, and pages are read whole. */
function zeroFilled(memory: Memory): Memory {
  return {
    read(address, into) {
      let found = false;
      for (let at = 0; at < into.length;) {
        const count = memory.read(address + at, into.subarray(at));
        found ||= count > 0;
        at += count || WORD;
      }
      return found ? into.length : 0;
    },
  };
}

/** At a rate of 1 nearly every object has a sample, whatever its size. At the default, few small ones do. */
function guessSampleRate({ runs, specials: { samples }, buckets }: DumpIndex): number {
  if (buckets.size === 0) return 0;
  const objects = runs.reduce((sum, run) => sum + run.records, 0);
  const bytes = runs.reduce((sum, run) => sum + run.records * run.objectBytes, 0);
  const count = samples.length / 2;
  return count > objects / 2 && count > (4 * bytes) / DEFAULT_SAMPLE_RATE ? 1 : DEFAULT_SAMPLE_RATE;
}

/**
 * A dump gives an inlined call its own file and line, but the name of the function around it. For
 * the first frame it gives the line after the call, which may be in another function.
 */
function withInlinedNames({ functions }: Program, stack: Frame[]): Frame[] {
  return stack.flatMap(({ function: name, file, line }, depth) => {
    const fn = functions.named(name);
    if (!fn) return [];
    const calls = depth === 0 ? functions.callsReturningTo(fn, file, line) : [];
    const call =
      calls.find(([, caller]) => caller?.line === stack[1]?.line) ??
      calls.find((frames) => frames.length === 1);
    return [call?.[0] ?? { function: functions.innermostAt(fn, file, line), file, line }];
  });
}
