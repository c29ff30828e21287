import { isUserError, UserError } from '@/lib/util/errors';
import { cString } from '@/lib/heap/read/cursor';
import { readExactly, type ByteFile } from '@/lib/heap/read/memory';

/** A part of a binary that is mapped into memory. */
export interface MappedSegment {
  offset: number;
  address: number;
  size: number;
}

export interface FunctionSymbol {
  name: string;
  address: number;
  size: number;
}

/** What names addresses in an ELF file of any architecture. */
export interface ElfLayout {
  segments: MappedSegment[];
  /** The GNU build id in hex, which pprof records, and then Go's own. */
  buildIds: string[];
  /** In order of address. */
  functions(): FunctionSymbol[];
}

const [LOADABLE, SYMBOLS, NOTES, DYNAMIC_SYMBOLS, FUNCTION] = [1, 2, 7, 11, 2];
const NOTE_IDS = [
  { owner: 'GNU', type: 3, encoding: 'hex' },
  { owner: 'Go', type: 4, encoding: 'latin1' },
] as const;

/** Where each field lies, by the width of the file's words. */
const LAYOUTS = {
  4: {
    segments: { table: 28, entrySize: 42, entries: 44, offset: 4, address: 8, size: 16 },
    sections: { table: 32, entrySize: 46, entries: 48, offset: 16, size: 20, link: 24 },
    symbol: { bytes: 16, info: 12, address: 4, size: 8 },
  },
  8: {
    segments: { table: 32, entrySize: 54, entries: 56, offset: 8, address: 16, size: 32 },
    sections: { table: 40, entrySize: 58, entries: 60, offset: 24, size: 32, link: 40 },
    symbol: { bytes: 24, info: 4, address: 8, size: 16 },
  },
};

export function readElfLayout(file: ByteFile): ElfLayout {
  if (file.size < 64 || readExactly(file, 0, 4).toString('latin1') !== '\x7fELF')
    throw new UserError(
      'bad_request',
      `${file.name}: Function names can be read only from an ELF program or library.`,
    );
  const layout = checked(file, () => parse(file));
  return { ...layout, functions: () => checked(file, layout.functions) };
}

function checked<T>(file: ByteFile, read: () => T): T {
  try {
    return read();
  } catch (error) {
    throw isUserError(error)
      ? error
      : new UserError('corrupt', `${file.name} is a damaged ELF file.`);
  }
}

function parse(file: ByteFile): ElfLayout {
  const head = readExactly(file, 0, 64);
  const width = head[4] === 2 ? 8 : 4;
  const at = LAYOUTS[width];
  const int = (bytes: Buffer, offset: number, size: number): number => {
    if (size === 8)
      return Number(head[5] === 1 ? bytes.readBigUInt64LE(offset) : bytes.readBigUInt64BE(offset));
    return head[5] === 1 ? bytes.readUIntLE(offset, size) : bytes.readUIntBE(offset, size);
  };
  const entriesOf = (place: { table: number; entrySize: number; entries: number }): Buffer[] => {
    const [size, count] = [int(head, place.entrySize, 2), int(head, place.entries, 2)];
    const table = readExactly(file, int(head, place.table, width), size * count);
    return Array.from({ length: count }, (_, i) => table.subarray(i * size, (i + 1) * size));
  };
  const sections = entriesOf(at.sections);
  const ofType = (type: number): Buffer[] => sections.filter((entry) => int(entry, 4, 4) === type);
  const contents = (entry: Buffer): Buffer =>
    readExactly(file, int(entry, at.sections.offset, width), int(entry, at.sections.size, width));
  // A build id has a section to itself, of a few dozen bytes.
  const notes = ofType(NOTES)
    .filter((entry) => int(entry, at.sections.size, width) < 4096)
    .map(contents);
  return {
    segments: entriesOf(at.segments)
      .filter((entry) => int(entry, 0, 4) === LOADABLE)
      .map((entry) => ({
        offset: int(entry, at.segments.offset, width),
        address: int(entry, at.segments.address, width),
        size: int(entry, at.segments.size, width),
      })),
    buildIds: NOTE_IDS.flatMap(({ owner, type, encoding }) =>
      notes
        .filter(
          (note) => note.length > 16 && int(note, 8, 4) === type && cString(note, 12) === owner,
        )
        .map((note) => note.toString(encoding, 16, 16 + int(note, 4, 4))),
    ),
    functions() {
      const [section] = [...ofType(SYMBOLS), ...ofType(DYNAMIC_SYMBOLS)];
      if (!section) return [];
      const [table, names] = [section, sections[int(section, at.sections.link, 4)]].map(contents);
      const found: FunctionSymbol[] = [];
      for (let start = 0; start + at.symbol.bytes <= table.length; start += at.symbol.bytes) {
        const size = int(table, start + at.symbol.size, width);
        if ((table[start + at.symbol.info] & 15) !== FUNCTION || size === 0) continue;
        found.push({
          name: cString(names, int(table, start, 4)),
          address: int(table, start + at.symbol.address, width),
          size,
        });
      }
      return found.sort((a, b) => a.address - b.address);
    },
  };
}
