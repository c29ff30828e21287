import type { Frame } from '@/lib/profile/model';
import { cString, ByteCursor } from '../read/cursor';
import { floorIndex } from '../read/memory';
import { within, type Executable } from './executable';

export interface GoFunction {
  name: string;
  entry: number;
  end: number;
  /** Where its `runtime._func` lies in the table. */
  record: number;
}

/** Offsets in `runtime._func`. */
const FUNC = { name: 4, args: 8, sp: 16, file: 20, line: 24, tables: 28, unit: 32, data: 43 };
const FUNC_BYTES = 44;
export const PcTable = { stackMap: 1, inlining: 2 };
export const FuncData = { argumentMaps: 0, localMaps: 1, stackObjects: 2, inlining: 3 };
const ABSENT = 0xffffffff;
const INLINED_CALL_BYTES = 16;
const [CALL, CALL_BYTES] = [0xe8, 5];
const MAX_INLINING_DEPTH = 1000;

/** Go's own table of functions, which even a stripped program keeps. */
export class Functions {
  readonly count: number;
  private readonly table: Buffer;
  private readonly names: Buffer;
  private readonly pcTables: Buffer;
  private readonly known = new Map<number, GoFunction>();
  private byName: Map<string, GoFunction> | undefined;

  constructor(private readonly executable: Executable) {
    const { module } = executable;
    this.table = executable.view(module.functions);
    this.names = executable.view(module.functionNames);
    this.pcTables = executable.view(module.pcTables);
    this.count = Math.min(module.functionCount, this.table.length / 8 - 1);
  }

  nth(index: number): GoFunction {
    let found = this.known.get(index);
    if (!found) {
      const record = this.u32(index * 8 + 4);
      const name = cString(this.names, this.u32(record + FUNC.name));
      found = { name, entry: this.entry(index), end: this.entry(index + 1), record };
      this.known.set(index, found);
    }
    return found;
  }

  at(pc: number): GoFunction | undefined {
    if (!within(this.executable.module.text, pc)) return undefined;
    const index = floorIndex(this.count + 1, (i) => this.entry(i), pc);
    return index >= 0 && index < this.count ? this.nth(index) : undefined;
  }

  named(name: string): GoFunction | undefined {
    if (!this.byName) {
      this.byName = new Map();
      // Backwards, since a function comes before the wrapper that shares its name.
      for (let i = this.count - 1; i >= 0; i--) this.byName.set(this.nth(i).name, this.nth(i));
    }
    return this.byName.get(name);
  }

  /** Negative where it varies, as in reflect's stubs. */
  argumentBytes(fn: GoFunction): number {
    return this.u32(fn.record + FUNC.args) | 0;
  }

  /** How far the stack pointer lies below the return address. */
  frameBytes(fn: GoFunction, pc: number): number {
    return this.valueAt(fn, this.u32(fn.record + FUNC.sp), pc);
  }

  /** -1 where the function has no such table. */
  pcValue(fn: GoFunction, table: number, pc: number): number {
    if (table >= this.u32(fn.record + FUNC.tables)) return -1;
    return this.valueAt(fn, this.u32(fn.record + FUNC_BYTES + table * 4), pc);
  }

  data(fn: GoFunction, index: number): ByteCursor | undefined {
    if (index >= this.table[fn.record + FUNC.data]) return undefined;
    const tables = this.u32(fn.record + FUNC.tables);
    const offset = this.u32(fn.record + FUNC_BYTES + (tables + index) * 4);
    if (offset === ABSENT) return undefined;
    const address = this.executable.module.gofunc + offset;
    return new ByteCursor(this.executable.view({ address, size: Infinity }));
  }

  /** The calls that are under way at `pc`, innermost first. */
  framesAt(pc: number): Frame[] {
    const fn = this.at(pc);
    if (!fn) return [];
    const frames: Frame[] = [];
    const tree = this.data(fn, FuncData.inlining);
    while (tree && frames.length < MAX_INLINING_DEPTH) {
      const index = this.pcValue(fn, PcTable.inlining, pc);
      if (index < 0) break;
      tree.at = index * INLINED_CALL_BYTES + 4;
      frames.push({ function: cString(this.names, tree.u32()), ...this.position(fn, pc) });
      pc = fn.entry + tree.u32();
    }
    return [...frames, { function: fn.name, ...this.position(fn, pc) }];
  }

  /** The function, `fn` itself or one inlined into it, that has this line. */
  innermostAt(fn: GoFunction, file: string, line: number): string {
    const found: number[] = [];
    this.eachValue(fn, this.u32(fn.record + FUNC.line), (value, start, end) => {
      if (value === line) found.push(start, end - 1);
      return false;
    });
    const pc = found.find((candidate) => this.position(fn, candidate).file === file);
    return pc === undefined ? fn.name : (this.framesAt(pc)[0]?.function ?? fn.name);
  }

  /** The calls in `fn` that return to this line, each as `framesAt` gives it. */
  callsReturningTo(fn: GoFunction, file: string, line: number): Frame[][] {
    const calls: Frame[][] = [];
    this.eachValue(fn, this.u32(fn.record + FUNC.line), (value, start, end) => {
      if (value !== line) return false;
      const code = this.executable.view({
        address: start - CALL_BYTES,
        size: end - start + CALL_BYTES,
      });
      for (let at = 0; at + CALL_BYTES < code.length; at++) {
        const target = code[at] === CALL ? start + at + code.readInt32LE(at + 1) : 0;
        if (this.at(target)?.entry === target && this.position(fn, start + at).file === file) {
          calls.push(this.framesAt(start + at - 1));
        }
      }
      return false;
    });
    return calls;
  }

  private position(fn: GoFunction, pc: number): { file: string; line: number } {
    const { executable } = this;
    const index = this.valueAt(fn, this.u32(fn.record + FUNC.file), pc);
    if (index < 0) return { file: '?', line: 0 };
    const at = (this.u32(fn.record + FUNC.unit) + index) * 4;
    const offset = new ByteCursor(executable.view(executable.module.unitFiles), at).u32();
    return {
      file: cString(executable.view(executable.module.fileNames), offset),
      line: this.valueAt(fn, this.u32(fn.record + FUNC.line), pc),
    };
  }

  private valueAt(fn: GoFunction, table: number, pc: number): number {
    let found = -1;
    this.eachValue(fn, table, (value, _start, end) => {
      if (pc < end) found = value;
      return pc < end;
    });
    return found;
  }

  /** A table is pairs of a zigzag change of value and the bytes of code that it lasts for. */
  private eachValue(
    fn: GoFunction,
    table: number,
    isLast: (value: number, start: number, end: number) => boolean,
  ): void {
    if (table === 0) return;
    const cursor = new ByteCursor(this.pcTables, table);
    for (let [value, pc] = [-1, fn.entry]; ;) {
      const change = cursor.varint();
      if (change === 0 && pc !== fn.entry) return;
      value += change % 2 ? -(change + 1) / 2 : change / 2;
      if (isLast(value, pc, (pc += cursor.varint()))) return;
    }
  }

  private entry(index: number): number {
    return this.executable.module.text.address + this.u32(index * 8);
  }

  private u32(at: number): number {
    return new ByteCursor(this.table, at).u32();
  }
}
