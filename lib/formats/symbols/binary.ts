import { isUserError, UserError } from '@/lib/util/errors';
import { Elf } from '@/lib/heap/binary/elf';
import { Executable } from '@/lib/heap/binary/executable';
import { Functions } from '@/lib/heap/binary/functions';
import { extentAt, type ByteFile } from '@/lib/heap/read/memory';
import type { Frame } from '@/lib/profile/model';
import { baseName } from '../addresses';
import { readElfLayout, type ElfLayout, type FunctionSymbol } from './elf-layout';

const PAGE_BYTES = 4096;

/** Names addresses from debugging information. Each gives its calls, innermost first. */
export type LineFinder = (addresses: number[]) => Promise<Map<number, Frame[]>>;

/**
 * A program or library. Go's own table names its Go code, even when it is stripped. `findLines`
 * is asked for the rest, and the symbol table gives a name with no line to what is left.
 */
export class Binary {
  readonly name: string;
  readonly layout: ElfLayout;
  private readonly file: ByteFile;
  private readonly known = new Map<number, Frame[]>();
  private go: { executable: Executable; functions: Functions } | null | undefined;
  private symbols: FunctionSymbol[] | undefined;

  constructor(
    path: string,
    bytes: Uint8Array,
    private readonly findLines?: LineFinder,
  ) {
    this.name = baseName(path);
    const read = (offset: number, into: Uint8Array): number => {
      const part = bytes.subarray(offset, offset + into.length);
      into.set(part);
      return part.length;
    };
    this.file = { name: this.name, size: bytes.length, read };
    this.layout = readElfLayout(this.file);
  }

  /** Returns a lookup for these addresses. It gives no frames for one that has no name. */
  async resolve(addresses: number[]): Promise<(address: number) => Frame[]> {
    const rest: number[] = [];
    for (const address of new Set(addresses)) {
      if (this.known.has(address)) continue;
      const frames = this.goFrames(address);
      if (frames.length > 0) this.known.set(address, frames);
      else rest.push(address);
    }
    const lines = rest.length > 0 ? await this.findLines?.(rest) : undefined;
    for (const address of rest) {
      const found = lines?.get(address) ?? [];
      this.known.set(address, found.length > 0 ? found : this.symbolAt(address));
    }
    return (address) => this.known.get(address) ?? [];
  }

  /**
   * Whether a call instruction ends at this address or just after it, as it must for every caller
   * in a stack. Undefined outside Go's code for amd64.
   */
  endsCall(address: number): boolean | undefined {
    const go = this.goTables();
    if (!go?.functions.at(address)) return undefined;
    const code = go.executable.view({ address: address - 5, size: 6 });
    // E8 and four bytes is a direct call, and FF D0 to FF D7 call a register.
    return [0, 1].some(
      (i) => code[i] === 0xe8 || (code[i + 3] === 0xff && (code[i + 4] & 0xf8) === 0xd0),
    );
  }

  /**
   * How far a position-independent Go program was moved, where the profile has no memory map.
   * Stacks start in runtime.goexit, and the loader moves a program by whole pages.
   */
  loadBias(roots: number[]): number {
    const go = this.goTables();
    const start = go?.executable.elf.isMovable && go.functions.named('runtime.goexit')?.entry;
    const root = start && roots.find((address) => (address - start) % PAGE_BYTES === 0);
    return start && root ? root - start : 0;
  }

  private goFrames(address: number): Frame[] {
    try {
      return this.goTables()?.functions.framesAt(address) ?? [];
    } catch (error) {
      throw isUserError(error)
        ? error
        : new UserError('corrupt', `The function table of ${this.name} is damaged.`);
    }
  }

  private goTables(): NonNullable<Binary['go']> | null {
    if (this.go !== undefined) return this.go;
    try {
      const executable = new Executable(new Elf(this.file), 0);
      return (this.go = { executable, functions: new Functions(executable) });
    } catch (error) {
      // It is not for amd64, or not from Go 1.20 or later.
      if (!isUserError(error) && !(error instanceof RangeError)) throw error;
      return (this.go = null);
    }
  }

  private symbolAt(address: number): Frame[] {
    const symbol = extentAt((this.symbols ??= this.layout.functions()), address);
    return symbol
      ? [{ function: symbol.name.replace(/\.abi0$/, ''), file: this.name, line: 0 }]
      : [];
  }
}
