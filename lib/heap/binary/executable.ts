import { UserError } from '@/lib/util/errors';
import { wordAt } from '../read/cursor';
import { damaged, extentAt, HIGH, readExactly, WORD } from '../read/memory';
import type { Extent, Memory } from '../read/memory';
import type { Elf } from './elf';

/** The start of `runtime.moduledata`, which has been the same since Go 1.20. */
export interface ModuleData {
  address: number;
  functionNames: Extent;
  unitFiles: Extent;
  fileNames: Extent;
  pcTables: Extent;
  functions: Extent;
  functionCount: number;
  text: Extent;
  noptrdata: Extent;
  data: Extent;
  bss: Extent;
  noptrbss: Extent;
  types: Extent;
  rodata: number;
  gofunc: number;
}

/** Up to and including `gofunc`. The linker writes these, and the runtime leaves them alone. */
export const MODULE_FIXED_BYTES = 41 * WORD;
const PCLNTAB_MAGIC = Buffer.from([0xf1, 0xff, 0xff, 0xff, 0, 0, 1, 8]);
const RELATIVE_RELOCATION = 8;

/** A program's file as the loader maps it, `bias` bytes above the addresses it was linked for. */
export class Executable implements Memory {
  readonly module: ModuleData;
  /** What the file says. `module` differs only where this is the twin of a program that wrote a dump. */
  readonly linked: ModuleData;
  private readonly loaded: (Extent & { bytes: Buffer; writable: boolean })[];

  constructor(
    readonly elf: Elf,
    readonly bias: number,
  ) {
    this.loaded = elf.segments.map(({ address, size, offset, writable }) => ({
      address: address + bias,
      size,
      writable,
      bytes: readExactly(elf.file, offset, size),
    }));
    this.relocate();
    this.linked = this.findModule();
    this.module = structuredClone(this.linked);
  }

  read(address: number, into: Uint8Array): number {
    const bytes = this.view({ address, size: into.length });
    into.set(bytes);
    return bytes.length;
  }

  /** Not a copy. It is short, or empty, where the file holds less. */
  view({ address, size }: Extent): Buffer {
    const segment = extentAt(this.loaded, address);
    if (!segment) return Buffer.alloc(0);
    return segment.bytes.subarray(address - segment.address, address - segment.address + size);
  }

  private relocate(): void {
    const table = this.elf.section('.rela.dyn') ?? this.elf.section('.rela');
    for (let at = 0; table && at + 24 <= table.length; at += 24) {
      if (table.readUInt32LE(at + 8) !== RELATIVE_RELOCATION) continue;
      const address = wordAt(table, at) + this.bias;
      const segment = extentAt(this.loaded, address);
      if (!segment || address + WORD > segment.address + segment.size) continue;
      const value = wordAt(table, at + 16) + this.bias;
      segment.bytes.writeUInt32LE(value >>> 0, address - segment.address);
      segment.bytes.writeUInt32LE((value / HIGH) >>> 0, address - segment.address + 4);
    }
  }

  /** By shape, as a stripped program has no symbols: it starts by pointing at the function table. */
  private findModule(): ModuleData {
    for (const { address, bytes, writable } of this.loaded.toReversed()) {
      const first = (WORD - (address % WORD)) % WORD;
      for (let at = first; writable && at + MODULE_FIXED_BYTES <= bytes.length; at += WORD) {
        const table = wordAt(bytes, at);
        const names = wordAt(bytes, at + WORD) - table;
        if (names < 64 || names > 256) continue;
        if (this.view({ address: table, size: WORD }).equals(PCLNTAB_MAGIC)) {
          return moduleAt(address + at, bytes.subarray(at));
        }
      }
    }
    const problem = 'has no function table that Go wrote. It may be obfuscated.';
    throw new UserError('unknown_format', `${this.elf.file.name} ${problem}`);
  }
}

function moduleAt(address: number, bytes: Buffer): ModuleData {
  const word = (index: number): number => wordAt(bytes, index * WORD);
  const slice = (index: number, width = 1): Extent => ({
    address: word(index),
    size: word(index + 1) * width,
  });
  const range = (index: number): Extent => {
    const size = word(index + 1) - word(index);
    if (size < 0 || size >= HIGH) throw damaged('the program’s sections are out of order');
    return { address: word(index), size };
  };
  return {
    address,
    functionNames: slice(1),
    unitFiles: slice(4, 4),
    fileNames: slice(7),
    pcTables: slice(10),
    functions: slice(13),
    // The last entry only marks the end of the code.
    functionCount: word(17) - 1,
    text: range(22),
    noptrdata: range(24),
    data: range(26),
    bss: range(28),
    noptrbss: range(30),
    types: range(37),
    rodata: word(39),
    gofunc: word(40),
  };
}

export function within({ address, size }: Extent, wanted: number): boolean {
  return wanted >= address && wanted < address + size;
}
