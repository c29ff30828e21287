import type { Frame } from '@/lib/profile/model';
import { readBuildInfo } from '../binary/build-info';
import { chooseProgram } from '../binary/choose';
import type { Elf } from '../binary/elf';
import { Executable } from '../binary/executable';
import { Functions } from '../binary/functions';
import type { Program } from '../binary/program';
import { damaged, extentAt, floorIndex, layered, WORD } from '../read/memory';
import type { ByteFile, Memory } from '../read/memory';
import { Reader } from '../read/reader';
import { RuntimeTypes } from '../types/runtime-types';
import { Anchors, pointersIn } from './anchors';
import { MAX_HEADERLESS_BYTES } from './copy';
import { indexDump, type DumpedBytes, type DumpIndex, type Run } from './dump-records';
import { DumpStream } from './dump-stream';
import { constants, DEFAULT_SAMPLE_RATE } from './from-copy';
import { readGoroutine } from './goroutines';
import { Heap } from './heap';
import type { Image } from './image';
import { Region, Store } from './region';

/** Reads what `debug.WriteHeapDump` wrote. Its stacks are unwound afresh, as a process's are. */
export function readDump(file: ByteFile, binaries: Elf[]): Image {
  const index = indexDump(file);
  const program = chooseProgram(binaries, (elf) => load(elf, index));
  const store = new Store();
  const heap = new Heap(readSpans(file, index.runs, store));
  const globals = index.globals.map(({ address, bytes, pointers }) => {
    const section = new Region(address, bytes.length);
    store.place(section);
    section.contents.set(bytes);
    for (const offset of pointers) markPointer(section, offset, section.size);
    return section;
  });
  heap.add(globals);

  const itabs = [...index.itabs].map(([address, type]) => {
    const bytes = Buffer.alloc(2 * WORD);
    bytes.writeBigUInt64LE(BigInt.asUintN(64, BigInt(type)), WORD);
    return { address, bytes };
  });
  const rest = sparse([...itabs, ...index.frames]);
  const reader = new Reader(
    zeroFilled(
      layered(constants(program), heap, uncopied(file, index.runs), rest, program.executable),
    ),
  );
  const types = new RuntimeTypes(program, reader);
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
    if (!stack || !rest.read(stack.address, new Uint8Array(1)))
      return { ...goroutine, stack: undefined };
    store.place(stack);
    layered(rest).read(stack.address, stack.contents);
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
      'A heap dump leaves out cleanups. What only runtime.AddCleanup holds is not counted.',
    );
  }
  return {
    ...{ program, heap, globals, reader, types, goroutines, specials, sampleRate, warnings },
    processors: pointersIn(reader, anchors.processors(reader)),
    stackOf: (bucket) => withInlinedNames(program, index.buckets.get(bucket) ?? []),
  };
}

function load(elf: Elf, { goVersion, globals, functions }: DumpIndex): Executable | string {
  const built = readBuildInfo(elf).goVersion;
  if (built !== goVersion) return `it was built with ${built}, and the dump with another release`;
  const linked = new Executable(elf, 0);
  const { data, bss } = linked.module;
  const bias = globals[0].address - data.address;
  const sameSizes = data.size === globals[0].bytes.length && bss.size === globals[1].bytes.length;
  if (!sameSizes || bias < 0 || bias % 4096 !== 0 || globals[1].address !== bss.address + bias) {
    return 'its variables lie elsewhere';
  }
  const executable = bias === 0 ? linked : new Executable(elf, bias);
  const table = new Functions(executable);
  const same = [...functions].every(
    ([entry, name]) => table.at(entry)?.entry === entry && table.at(entry)?.name === name,
  );
  return same ? executable : 'its functions lie elsewhere';
}

function readSpans(file: ByteFile, runs: Run[], store: Store): Region[] {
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
function eachObject(stream: DumpStream, run: Run, visit: (address: number) => void): void {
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
function uncopied(file: ByteFile, runs: Run[]): Memory {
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

function sparse(pieces: DumpedBytes[]): Memory {
  pieces.sort((a, b) => a.address - b.address);
  return {
    read(address, into) {
      const piece = pieces[floorIndex(pieces.length, (i) => pieces[i].address, address)];
      const bytes = piece?.bytes.subarray(
        address - piece.address,
        address - piece.address + into.length,
      );
      if (bytes) into.set(bytes);
      return bytes?.length ?? 0;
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

/** A dump gives an inlined call its own file and line, but the name of the function around it. */
function withInlinedNames({ functions }: Program, stack: Frame[]): Frame[] {
  return stack.flatMap((frame) => {
    const fn = functions.named(frame.function);
    return fn ? [{ ...frame, function: functions.innermostAt(fn, frame.file, frame.line) }] : [];
  });
}
