import { addressesUsedBy } from '../binary/code-references';
import { within } from '../binary/executable';
import type { Program } from '../binary/program';
import { damaged, WORD } from '../read/memory';
import type { Reader } from '../read/reader';
import { PAGE_BYTES } from './heap';

const MAX_LIST_LENGTH = 2 ** 27;

/** The pointers in the slice whose header is at `address`. */
export function pointersIn(reader: Reader, address: number): number[] {
  const [array, length] = [reader.word(address), reader.word(address + WORD)];
  if (length > MAX_LIST_LENGTH || (length > 0 && !reader.has(array + (length - 1) * WORD))) {
    throw damaged('one of the runtime’s lists is not in it');
  }
  return Array.from({ length }, (_, i) => reader.word(array + i * WORD));
}

/**
 * Finds the runtime's variables. A stripped program does not name them, so they are looked for
 * among the addresses that a function known to use them names, and told apart by their contents.
 */
export class Anchors {
  private readonly known = new Map<string, number>();

  constructor(private readonly program: Program) {}

  /** `mheap_.allspans`. */
  spans(reader: Reader): number {
    const { layout } = this.program;
    const heap = this.program.addressOf('runtime.mheap_');
    if (heap) return heap + layout['mheap.allspans'];
    const isSpan = (span: number): boolean => {
      const [start, pages] = [layout['mspan.startAddr'], layout['mspan.npages']].map((field) =>
        reader.word(span + field),
      );
      return start > 0 && start % PAGE_BYTES === 0 && pages > 0 && pages < MAX_LIST_LENGTH;
    };
    return this.list(reader, 'allspans', ['dumpobjs', 'gcResetMarkState', 'mallocinit'], (at) =>
      [0, 1, 2].every((i) => isSpan(reader.word(at + i * WORD))),
    );
  }

  goroutines(reader: Reader): number {
    const id = this.program.layout['g.goid'];
    return this.list(reader, 'allgs', ['allgadd'], (at) => reader.word(reader.word(at) + id) === 1);
  }

  processors(reader: Reader): number {
    const { layout } = this.program;
    return this.list(reader, 'allp', ['procresize'], (at, length) => {
      const last = reader.word(at + (length - 1) * WORD);
      return reader.has(last + layout.p - 1) && reader.u32(last + layout['p.id']) === length - 1;
    });
  }

  /** Blocks of finalizers that wait to run. Several variables may lead to the same ones. */
  finalizerBlocks(): number[] {
    const named = this.program.addressOf('runtime.allfin');
    return named ? [named] : this.usedBy(['queuefinalizer']);
  }

  sampleRate(): number | undefined {
    return (
      this.program.addressOf('runtime.MemProfileRate') ??
      this.usedBy(['nextSample', 'profilealloc']).find((address) =>
        within(this.program.module.noptrdata, address),
      )
    );
  }

  private list(
    reader: Reader,
    name: string,
    users: string[],
    fits: (array: number, length: number) => boolean,
  ): number {
    const isList = (address: number): boolean => {
      const [array, length, capacity] = [0, 1, 2].map((i) => reader.word(address + i * WORD));
      const plausible = length > 0 && length <= capacity && capacity <= MAX_LIST_LENGTH;
      return plausible && reader.has(array) && fits(array, length);
    };
    const found =
      this.known.get(name) ??
      this.program.addressOf(`runtime.${name}`) ??
      this.usedBy(users).find(isList) ??
      this.everyVariable().find(isList);
    if (found === undefined) throw damaged(`the runtime’s ${name} is not in it`);
    this.known.set(name, found);
    return found;
  }

  private usedBy(users: string[]): number[] {
    const { functions, executable, module } = this.program;
    const sections = [module.noptrdata, module.bss, module.noptrbss];
    return users
      .flatMap((name) => functions.named(`runtime.${name}`) ?? [])
      .flatMap((fn) => addressesUsedBy(executable, fn))
      .filter((address) => sections.some((section) => within(section, address)));
  }

  private everyVariable(): number[] {
    const { address, size } = this.program.module.bss;
    return Array.from({ length: Math.floor(size / WORD) }, (_, i) => address + i * WORD);
  }
}
