import type { Frame } from '@/lib/profile/model';
import { within } from '../binary/executable';
import type { Program } from '../binary/program';
import { damaged, layered, WORD, type Memory } from '../read/memory';
import { Reader } from '../read/reader';
import { RuntimeTypes } from '../types/runtime-types';
import { checkCopy, MAX_HEADERLESS_BYTES, type Copy, type CopySource } from './copy';
import { Heap } from './heap';
import type { Image } from './image';
import type { Region } from './region';

const MAX_STACK_DEPTH = 1024;
export const DEFAULT_SAMPLE_RATE = 512 * 1024;

/** Finishes the copy of a process or a core. What it still reads does not change as a process runs. */
export function imageOf({ program, anchors, memory }: CopySource, copy: Copy): Image {
  checkCopy(copy);
  const { layout, module } = program;
  const heap = new Heap(copy.spans);
  heap.add([...copy.globals, ...copy.goroutines.flatMap(({ stack }) => stack ?? [])]);
  const reader = new Reader(layered(constants(program), heap, memory, program.executable));
  const types = new RuntimeTypes(program, reader);

  for (const span of copy.spans) if (span.copied) markSpan(span, types, layout.spanInlineMarkBits);
  const masks = [layout['moduledata.gcdatamask'], layout['moduledata.gcbssmask']];
  copy.globals.forEach((section, i) => {
    const [count, mask] = [reader.u32(module.address + masks[i]), module.address + masks[i] + WORD];
    if (count !== Math.floor(section.size / WORD) || !reader.has(reader.word(mask))) {
      throw damaged('the runtime’s map of its global variables is not in it');
    }
    section.chunk.markPointers(
      section.firstWord,
      reader.bytes(reader.word(mask), Math.ceil(count / 8)),
    );
  });

  const warnings: string[] = [];
  if (reader.word(module.address + layout['moduledata.next']) !== 0) {
    warnings.push(
      'The program has loaded Go plugins. Memory that only the plugins hold is not counted.',
    );
  }
  const rate = anchors.sampleRate();
  const sampleRate = rate ? reader.word(rate) : DEFAULT_SAMPLE_RATE;
  const stackOf = (bucket: number): Frame[] => readBucket(program, reader, bucket);
  return { ...copy, program, heap, reader, types, sampleRate, stackOf, warnings };
}

/** Types are read from the file: that is faster, and a core may leave them out. */
export function constants({ executable, module }: Program): Memory {
  return {
    read: (address, into) => {
      if (!within(module.types, address)) return 0;
      const left = module.types.address + module.types.size - address;
      return executable.read(address, into.subarray(0, left));
    },
  };
}

function markSpan(span: Region, types: RuntimeTypes, inlineMarkBytes: number): void {
  const { chunk, firstWord, objectBytes } = span;
  if (objectBytes <= MAX_HEADERLESS_BYTES) {
    // The bitmap ends the span, but for the mark bits that the Green Tea collector keeps there.
    const end = span.size - (objectBytes >= 16 ? Math.max(0, inlineMarkBytes) : 0);
    return chunk.markPointers(firstWord, span.contents.subarray(end - span.size / WORD / 8, end));
  }
  // A large object's size is whole pages. Of the size classes only the last is, with 32 KiB.
  span.headerBytes = span.largeType || objectBytes > 32_768 ? 0 : WORD;
  for (let index = 0; index < span.count; index++) {
    if (span.free && span.free[index >> 3] & (1 << (index & 7))) continue;
    const slot = firstWord + (index * objectBytes) / WORD;
    const type = span.headerBytes ? chunk.value(slot) : span.largeType;
    const pattern = type ? types.pattern(type, objectBytes) : undefined;
    if (!pattern) continue;
    const end = slot + objectBytes / WORD;
    for (
      let at = slot + span.headerBytes / WORD;
      at + pattern.stride <= end;
      at += pattern.stride
    ) {
      for (const word of pattern.words) chunk.markPointer(at + word);
    }
  }
}

/** The runtime has put a return address there for each call, inlined or not. */
function readBucket({ layout, functions }: Program, reader: Reader, bucket: number): Frame[] {
  const depth = Math.min(reader.word(bucket + layout['bucket.nstk']), MAX_STACK_DEPTH);
  return Array.from({ length: depth }, (_, i) =>
    functions.framesAt(reader.word(bucket + layout.bucket + i * WORD) - 1).slice(0, 1),
  ).flat();
}
