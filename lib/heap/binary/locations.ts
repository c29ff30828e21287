import { ByteCursor, wordAt } from '../read/cursor';
import { Attribute, type Dwarf, type DwarfEntry } from './dwarf';

/** A part of a variable that lies on the stack. */
export interface VariablePiece {
  /** In the variable. */
  offset: number;
  size: number;
  /** From the frame's top, which is just above its return address. */
  frameOffset: number;
}

const Op = { address: 0x03, firstRegister: 0x50, lastRegister: 0x6f, register: 0x90 };
const FrameOp = { offset: 0x91, piece: 0x93, top: 0x9c };
const ListEntry = { end: 0, indexedBase: 1, offsets: 4, base: 6 };

export function globalAddress(variable: DwarfEntry): number | undefined {
  const location = variable.attributes.get(Attribute.location);
  return location instanceof Buffer && location[0] === Op.address ? wordAt(location, 1) : undefined;
}

/** Says where a function's variables are. */
export class Locations {
  private readonly lists: Buffer | undefined;

  constructor(private readonly dwarf: Dwarf) {
    this.lists = dwarf.elf.section('.debug_loclists') ?? dwarf.elf.section('.debug_loc');
  }

  /** Empty where it is in registers, or where the compiler lost track of it. */
  piecesAt(variable: DwarfEntry, pc: number): VariablePiece[] {
    const location = variable.attributes.get(Attribute.location);
    if (location instanceof Buffer) return piecesOf(location);
    if (typeof location !== 'number' || !this.lists) return [];
    const cursor = new ByteCursor(this.lists, location);
    const found =
      variable.unit.version >= 5
        ? this.searchVersion5(variable, cursor, pc)
        : searchVersion4(variable, cursor, pc);
    return found ? piecesOf(found) : [];
  }

  private searchVersion5({ unit }: DwarfEntry, cursor: ByteCursor, pc: number): Buffer | undefined {
    for (let base = unit.lowPc; ;) {
      const kind = cursor.u8();
      if (kind === ListEntry.indexedBase) base = this.dwarf.indexedAddress(unit, cursor.varint());
      else if (kind === ListEntry.base) base = cursor.u64();
      else if (kind === ListEntry.offsets) {
        const [start, end] = [base + cursor.varint(), base + cursor.varint()];
        const expression = cursor.take(cursor.varint());
        if (pc >= start && pc < end) return expression;
      } else return undefined;
    }
  }
}

function searchVersion4({ unit }: DwarfEntry, cursor: ByteCursor, pc: number): Buffer | undefined {
  for (let base = unit.lowPc; ;) {
    const [start, end] = [cursor.u64(), cursor.u64()];
    if (start === 0 && end === 0) return undefined;
    if (start > Number.MAX_SAFE_INTEGER) base = end;
    else {
      const expression = cursor.take(cursor.u16());
      if (pc >= base + start && pc < base + end) return expression;
    }
  }
}

function piecesOf(expression: Buffer): VariablePiece[] {
  const pieces: VariablePiece[] = [];
  let offset = 0;
  let frameOffset: number | undefined;
  for (const cursor = new ByteCursor(expression); cursor.at < expression.length;) {
    const op = cursor.u8();
    if (op === FrameOp.top) frameOffset = 0;
    else if (op === FrameOp.offset) frameOffset = cursor.signedVarint();
    else if (op === Op.register) cursor.varint();
    else if (op === FrameOp.piece) {
      const size = cursor.varint();
      if (frameOffset !== undefined) pieces.push({ offset, size, frameOffset });
      offset += size;
      frameOffset = undefined;
    } else if (op < Op.firstRegister || op > Op.lastRegister) return [];
  }
  return frameOffset === undefined ? pieces : [{ offset: 0, size: Infinity, frameOffset }];
}
