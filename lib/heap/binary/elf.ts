import { inflateSync } from 'node:zlib';
import { UserError } from '@/lib/util/errors';
import { cString, ByteCursor, wordAt } from '../read/cursor';
import { damaged, readExactly, type ByteFile, type Extent } from '../read/memory';

export interface ElfSegment extends Extent {
  offset: number;
  writable: boolean;
}

export interface Section extends Extent {
  offset: number;
  compressed: boolean;
}

export interface ElfNote {
  owner: string;
  type: number;
  body: Buffer;
}

const MACHINES: Partial<Record<number, string>> = {
  3: '386',
  8: 'mips',
  21: 'ppc64',
  22: 's390x',
  40: 'arm',
  183: 'arm64',
  243: 'riscv64',
  258: 'loong64',
};
const AMD64 = 62;
const [LOAD, NOTE] = [1, 4];
const [MOVABLE, CORE] = [3, 4];
const ZLIB = 1;
const [SYMBOL_BYTES, OBJECT] = [24, 1];
/** In the header, this count of segments means that the first section has the real one. */
const MANY_SEGMENTS = 0xffff;

export function isElf(file: ByteFile): boolean {
  return file.size >= 4 && readExactly(file, 0, 4).toString('latin1') === '\x7fELF';
}

/** A program or a core for linux/amd64. */
export class Elf {
  readonly isCore: boolean;
  /** Position-independent. */
  readonly isMovable: boolean;
  readonly entry: number;
  /** In order of address. `size` counts only the bytes that the file holds. */
  readonly segments: ElfSegment[] = [];
  readonly sections = new Map<string, Section>();
  private readonly noteSegments: ElfSegment[] = [];

  constructor(readonly file: ByteFile) {
    if (!isElf(file)) {
      throw new UserError('unknown_format', `${file.name} is not a Linux program: it is not ELF.`);
    }
    const head = readExactly(file, 0, 64);
    const machine = head[5] === 2 ? head.readUInt16BE(18) : head.readUInt16LE(18);
    if (machine !== AMD64 || head[4] !== 2) {
      const name = MACHINES[machine] ?? `ELF machine ${machine}`;
      throw new UserError('unknown_format', `${file.name} is for ${name}. Only amd64 can be read.`);
    }
    this.isCore = head.readUInt16LE(16) === CORE;
    this.isMovable = head.readUInt16LE(16) === MOVABLE;
    this.entry = wordAt(head, 24);
    this.readSegments(head);
    if (!this.isCore) this.readSections(head);
  }

  /** Uncompressed. Undefined if it is absent, or compressed with anything but zlib. */
  section(name: string): Buffer | undefined {
    const section = this.sections.get(name);
    if (!section) return undefined;
    const bytes = readExactly(this.file, section.offset, section.size);
    if (!section.compressed) return bytes;
    if (new ByteCursor(bytes).u32() !== ZLIB) return undefined;
    try {
      return inflateSync(bytes.subarray(24), { chunkSize: 1 << 20 });
    } catch {
      throw damaged(`${name} of ${this.file.name} does not decompress`);
    }
  }

  /** Variables, in order of address. `-w` alone leaves these, though not their types. */
  variables(): (Extent & { name: string })[] {
    const [table, names] = [this.section('.symtab'), this.section('.strtab')];
    const found = [];
    for (let at = 0; table && names && at + SYMBOL_BYTES <= table.length; at += SYMBOL_BYTES) {
      const [address, size] = [wordAt(table, at + 8), wordAt(table, at + 16)];
      if ((table[at + 4] & 15) !== OBJECT || size === 0) continue;
      found.push({ name: cString(names, table.readUInt32LE(at)), address, size });
    }
    return found.sort((a, b) => a.address - b.address);
  }

  notes(): ElfNote[] {
    return this.noteSegments.flatMap(({ offset, size }) => {
      const notes: ElfNote[] = [];
      const padded = (length: number): number => Math.ceil(length / 4) * 4;
      for (const cursor = new ByteCursor(readExactly(this.file, offset, size)); cursor.at < size;) {
        const [ownerLength, length, type] = [cursor.u32(), cursor.u32(), cursor.u32()];
        const owner = cString(cursor.take(padded(ownerLength)), 0);
        notes.push({ owner, type, body: cursor.take(padded(length)).subarray(0, length) });
      }
      return notes;
    });
  }

  private readSegments(head: Buffer): void {
    let count = head.readUInt16LE(56);
    if (count === MANY_SEGMENTS)
      count = readExactly(this.file, wordAt(head, 40), 64).readUInt32LE(44);
    const table = readExactly(this.file, wordAt(head, 32), count * 56);
    for (let at = 0; at < table.length; at += 56) {
      const segment = {
        writable: (table[at + 4] & 2) !== 0,
        offset: wordAt(table, at + 8),
        address: wordAt(table, at + 16),
        size: wordAt(table, at + 32),
      };
      const type = table.readUInt32LE(at);
      if (type === LOAD && segment.size > 0) this.segments.push(segment);
      if (type === NOTE) this.noteSegments.push(segment);
    }
    this.segments.sort((a, b) => a.address - b.address);
    const sections = { offset: wordAt(head, 40), size: head.readUInt16LE(60) * 64 };
    if ([...this.segments, sections].some(({ offset, size }) => offset + size > this.file.size)) {
      const hint = this.isCore ? ' A full disk or `ulimit -c` can do that to a core.' : '';
      throw new UserError('truncated', `${this.file.name} is cut short.${hint}`);
    }
  }

  private readSections(head: Buffer): void {
    const table = readExactly(this.file, wordAt(head, 40), head.readUInt16LE(60) * 64);
    if (table.length === 0) return;
    const namesAt = head.readUInt16LE(62) * 64;
    const names = readExactly(this.file, wordAt(table, namesAt + 24), wordAt(table, namesAt + 32));
    for (let at = 0; at < table.length; at += 64) {
      this.sections.set(cString(names, table.readUInt32LE(at)), {
        compressed: (table.readUInt32LE(at + 8) & 0x800) !== 0,
        address: wordAt(table, at + 16),
        offset: wordAt(table, at + 24),
        size: wordAt(table, at + 32),
      });
    }
  }
}
