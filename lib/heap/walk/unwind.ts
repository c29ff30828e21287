import { within } from '../binary/executable';
import { FuncData, PcTable, type GoFunction } from '../binary/functions';
import type { Program } from '../binary/program';
import type { Heap } from '../image/heap';
import type { ImageGoroutine } from '../image/image';
import type { Region } from '../image/region';
import { extentAt, WORD } from '../read/memory';

/** What the compiler says of a frame that is stopped at one call. Offsets are from its top. */
export interface CallSite {
  fn: GoFunction;
  /** Inside the call instruction. */
  pc: number;
  frameBytes: number;
  argumentBytes: number;
  /** Its live pointers. Undefined if the compiler does not say. */
  pointers: number[] | undefined;
  /** Variables whose address was taken. They are live only if something points at them. */
  objects: { offset: number; size: number; pointers: number[] }[];
}

export interface StackFrame {
  site: CallSite;
  sp: number;
  /** Just above its return address, where its arguments start. */
  top: number;
}

export interface Unwound {
  /** Innermost first. */
  frames: StackFrame[];
  /** Words that may be pointers or may be stale, with the frame that they lie in if it is known. */
  doubtful: { value: number; frame: StackFrame | undefined }[];
}

/** Their caller was stopped between two calls, or passed arguments that have no map. */
const INTERRUPTS =
  /^(runtime\.(asyncPreempt|sigpanic|debugCallV2)|reflect\.(makeFuncStub|methodValueCall))$/;

/** Finds the pointers on a stack as the collector does, and marks them in its copy. */
export class Unwinder {
  private readonly sites = new Map<number, CallSite | undefined>();

  constructor(
    private readonly program: Program,
    private readonly heap: Heap,
  ) {}

  unwind({ pc, registers, firstDefer }: ImageGoroutine, stack: Region): Unwound {
    const { chunk } = stack;
    const end = stack.address + stack.size;
    const frames: StackFrame[] = [];
    const doubtful: Unwound['doubtful'] = [];
    const doubt = (from: number, to: number, frame?: StackFrame): void => {
      for (let at = from; at < Math.min(to, end); at += WORD) {
        doubtful.push({ value: chunk.value(stack.wordAt(at)), frame });
      }
    };
    const live: number[] = [];
    const mark = (address: number): void => {
      if (address < stack.address || address >= end) return;
      chunk.markPointer(stack.wordAt(address));
      live.push(chunk.value(stack.wordAt(address)));
    };

    let sp = stack.address;
    for (let interrupted = registers !== undefined; ;) {
      const site = this.siteAt(pc, interrupted);
      if (!site || sp + site.frameBytes + WORD > end) break;
      if (site.fn.name === 'runtime.goexit') {
        sp = end;
        break;
      }
      const frame = { site, sp, top: sp + site.frameBytes + WORD };
      frames.push(frame);
      const interrupts = INTERRUPTS.test(site.fn.name);
      if (interrupted || interrupts || !site.pointers)
        doubt(sp, frame.top + site.argumentBytes, frame);
      else for (const offset of site.pointers) mark(frame.top + offset);
      [interrupted, sp, pc] = [interrupts, frame.top, chunk.value(stack.wordAt(frame.top - WORD))];
    }
    doubt(sp, end);
    for (const value of registers ?? []) doubtful.push({ value, frame: frames[0] });

    // Deferred calls are linked from the goroutine, and their records may lie in any frame.
    const { layout } = this.program;
    const seen = new Set<number>();
    for (let record = firstDefer; record && !seen.has(record);) {
      seen.add(record);
      const [call, link] = [record + layout['_defer.fn'], record + layout['_defer.link']];
      if (within(stack, record)) [call, link].forEach(mark);
      else live.push(this.heap.word(call));
      record = this.heap.word(link);
    }

    const objects = frames
      .flatMap(({ site, sp: bottom, top }) =>
        site.objects
          .map(({ offset, size, pointers }) => ({ address: top + offset, size, pointers }))
          .filter(({ address }) => address >= bottom),
      )
      .sort((a, b) => a.address - b.address);
    for (const { value } of doubtful) live.push(value);
    for (let pointer; (pointer = live.pop()) !== undefined;) {
      const object = extentAt(objects, pointer);
      if (!object) continue;
      for (const offset of object.pointers) mark(object.address + offset);
      object.pointers = [];
    }
    return { frames, doubtful };
  }

  private siteAt(pc: number, interrupted: boolean): CallSite | undefined {
    const key = interrupted ? -pc : pc;
    if (!this.sites.has(key)) this.sites.set(key, this.readSite(pc, interrupted));
    return this.sites.get(key);
  }

  private readSite(resumePc: number, interrupted: boolean): CallSite | undefined {
    const { functions, module, executable } = this.program;
    const fn = functions.at(resumePc);
    const frameBytes = fn ? functions.frameBytes(fn, resumePc) : -1;
    if (!fn || frameBytes < 0 || frameBytes % WORD !== 0) return undefined;
    const atEntry = resumePc === fn.entry;
    const pc = atEntry || interrupted ? resumePc : resumePc - 1;
    const argumentBytes = Math.max(0, functions.argumentBytes(fn));
    // Locals end below the return address and the saved frame pointer.
    const localsEnd = frameBytes > 0 ? -2 * WORD : -WORD;
    const index = atEntry ? 0 : Math.max(0, functions.pcValue(fn, PcTable.stackMap, pc));

    const stackMap = (kind: number): { words: number; offsets: number[] } | undefined => {
      const cursor = functions.data(fn, kind);
      if (!cursor) return undefined;
      const [count, words] = [cursor.u32(), cursor.u32()];
      if (words > 0 && index >= count) return undefined;
      cursor.at += index * Math.ceil(words / 8);
      return { words, offsets: setBits(cursor.take(Math.ceil(words / 8)), words) };
    };
    const none = { words: 0, offsets: [] };
    const locals = frameBytes > WORD ? stackMap(FuncData.localMaps) : none;
    const args = argumentBytes > 0 ? stackMap(FuncData.argumentMaps) : none;
    const pointers = locals &&
      args && [
        ...locals.offsets.map((at) => localsEnd - locals.words * WORD + at),
        ...args.offsets,
      ];

    const objects: CallSite['objects'] = [];
    const cursor = functions.data(fn, FuncData.stackObjects);
    for (let left = cursor?.u64() ?? 0; cursor && left > 0; left--) {
      const [offset, size, pointerBytes, mask] = [0, 1, 2, 3].map(() => cursor.u32() | 0);
      // Before Go 1.24 a huge one has a program in place of a mask. All its words are then tried.
      const words = Math.abs(pointerBytes) / WORD;
      const length = Math.ceil(words / 8);
      const bits =
        pointerBytes < 0
          ? Buffer.alloc(length, 0xff)
          : executable.view({ address: module.rodata + mask, size: length });
      objects.push({
        offset: offset < 0 ? localsEnd + offset : offset,
        size,
        pointers: setBits(bits, words),
      });
    }
    return { fn, pc, frameBytes, argumentBytes, pointers, objects };
  }
}

/** As offsets in bytes. */
function setBits(mask: Uint8Array, words: number): number[] {
  const offsets: number[] = [];
  for (let i = 0; i < Math.min(words, mask.length * 8); i++) {
    if (mask[i >> 3] & (1 << (i & 7))) offsets.push(i * WORD);
  }
  return offsets;
}
