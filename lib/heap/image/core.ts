import { UserError } from '@/lib/util/errors';
import { readBuildInfo } from '../binary/build-info';
import { chooseProgram } from '../binary/choose';
import type { Elf, ElfNote } from '../binary/elf';
import { Executable, MODULE_FIXED_BYTES } from '../binary/executable';
import { cString, wordAt } from '../read/cursor';
import { damaged, extentAt, layered, WORD, type Memory } from '../read/memory';
import { Anchors } from './anchors';
import { copyMemory } from './copy';
import { imageOf } from './from-copy';
import { threadOf, type Image } from './image';
import { ChunkStore } from './store';

const NoteType = { thread: 1, auxiliary: 6, files: 0x46494c45 };
const ENTRY_POINT = 9;
const REGISTERS = { offset: 112, count: 27 };

export function readCore(core: Elf, binaries: Elf[]): Image {
  const notes = core.notes().filter(({ owner }) => owner === 'CORE');
  const memory = layered(memoryOf(core));
  const entry = entryPoint(notes);
  const program = chooseProgram(binaries, (elf) => load(elf, entry - elf.entry, memory));
  const threads = notes
    .filter(({ type }) => type === NoteType.thread)
    .map(({ body }) =>
      threadOf(
        Array.from({ length: REGISTERS.count }, (_, i) =>
          wordAt(body, REGISTERS.offset + i * WORD),
        ),
      ),
    );
  const anchors = new Anchors(program);
  const source = { program, anchors, memory, threads, store: new ChunkStore(), tick: () => {} };
  return imageOf(source, copyMemory(source));
}

/** Where the program was when the core was written, if the core says. */
export function programPathOf(core: Elf): string | undefined {
  const notes = core.notes();
  const body = notes.find(({ type }) => type === NoteType.files)?.body;
  if (!body) return undefined;
  const [count, entry] = [wordAt(body, 0), entryPoint(notes)];
  let name = (2 + 3 * count) * WORD;
  for (let i = 0; i < count && name > 0; i++, name = body.indexOf(0, name) + 1) {
    const at = (2 + 3 * i) * WORD;
    if (entry >= wordAt(body, at) && entry < wordAt(body, at + WORD)) return cString(body, name);
  }
  return undefined;
}

function memoryOf({ segments, file }: Elf): Memory {
  return {
    read(address, into) {
      const segment = extentAt(segments, address);
      if (!segment) return 0;
      const offset = address - segment.address;
      return file.read(segment.offset + offset, into.subarray(0, segment.size - offset));
    },
  };
}

function entryPoint(notes: ElfNote[]): number {
  const body = notes.find(({ type }) => type === NoteType.auxiliary)?.body;
  for (let at = 0; body && at + 2 * WORD <= body.length; at += 2 * WORD) {
    if (wordAt(body, at) === ENTRY_POINT) return wordAt(body, at + WORD);
  }
  throw damaged('it does not say where its program was loaded');
}

function load(elf: Elf, bias: number, memory: Memory): Executable | string {
  if (bias < 0 || bias % 4096 !== 0 || bias > 2 ** 48) return 'its entry point differs';
  const executable = new Executable(elf, bias);
  const same = (address: number, size: number): boolean | undefined => {
    const bytes = Buffer.alloc(size);
    return memory.read(address, bytes) < size
      ? undefined
      : bytes.equals(executable.view({ address, size }));
  };
  const note = elf.sections.get('.note.go.buildid');
  if (note && same(note.address + bias, note.size) === false) {
    return `its build id, ${readBuildInfo(elf).buildId}, is not the core’s`;
  }
  const sameModule = same(executable.module.address, MODULE_FIXED_BYTES);
  if (sameModule === undefined && note && same(note.address + bias, note.size)) {
    throw new UserError('truncated', 'The core leaves out the program’s variables.');
  }
  return sameModule ? executable : 'its sections lie elsewhere';
}
