import { within } from '../binary/executable';
import type { ImageGoroutine } from '../image/image';
import type { Region } from '../image/region';
import { WORD } from '../read/memory';
import { pointerTo, pointerWords } from '../types/go-type';
import type { PlacedVariable, Scopes } from '../types/scopes';
import type { Path } from './paths';
import { PointerSlot, typeStep } from './slots';
import type { CallSite } from './unwind';
import { UNKNOWN_LENGTH, type Walker } from './walker';

/** A `select` has at most this many cases. */
const MAX_WAITS = 65_536;
/** Up to a slice's size, a struct cannot be told from a slice, a string or an interface. */
const MIN_STRUCT_BYTES = 32;

/**
 * The compiler keeps no name for `s := &state{}` if it does not escape. Such a struct is matched
 * by its size and its pointers. Each slot's `word` is counted from the top of the frame.
 */
export function guessStructs(scopes: Scopes, { fn, objects }: CallSite): PointerSlot[] {
  const large = objects.filter(({ size }) => size >= MIN_STRUCT_BYTES);
  const structs = large.length > 0 ? scopes.structsBeside(fn) : [];
  return large.flatMap(({ offset, size, pointers }) => {
    const words = pointers.map((at) => at / WORD).join();
    const fitting = structs.filter(
      (type) => type.size === size && pointerWords(type).join() === words,
    );
    if (fitting.length !== 1) return [];
    const type = pointerTo(fitting[0]);
    return Object.assign(new PointerSlot('pointer', type, [typeStep(type)], offset / WORD), {
      guess: true,
    });
  });
}

/** A goroutine that is blocked on a send has the value on its stack, and the channel has its type. */
export function scanSentValues(
  walker: Walker,
  path: Path,
  { address }: ImageGoroutine,
  stack: Region,
): void {
  const { heap, reader, types, program } = walker.image;
  const { layout } = program;
  let wait = heap.word(address + layout['g.waiting']);
  for (let i = 0; wait && i < MAX_WAITS; i++, wait = heap.word(wait + layout['sudog.waitlink'])) {
    const [value, channel] = [
      heap.word(wait + layout['sudog.elem']),
      heap.word(wait + layout['sudog.c']),
    ];
    const type =
      channel && within(stack, value) && types.at(reader.word(channel + layout['hchan.elemtype']));
    if (type && within(stack, value + type.size)) {
      walker.scan(path, walker.slots.of(type), stack.chunk, stack.wordAt(value));
    }
  }
}

/** The compiler may have split a variable, and kept only some of its words on the stack. */
export function scanVariable(
  walker: Walker,
  path: Path,
  { type, pieces }: PlacedVariable,
  stack: Region,
  top: number,
): void {
  const { chunk } = stack;
  const inStack = (address: number, size: number): boolean =>
    address >= stack.address &&
    address + size <= stack.address + stack.size &&
    address % WORD === 0;
  const slots = walker.slots.of(type);
  if (pieces[0].size >= type.size) {
    const address = top + pieces[0].frameOffset;
    if (inStack(address, type.size)) walker.scan(path, slots, chunk, stack.wordAt(address));
    return;
  }
  const place = (word: number): number | undefined => {
    const piece = pieces.find(
      ({ offset, size }) => word * WORD >= offset && word * WORD < offset + size,
    );
    const address = piece && top + piece.frameOffset + word * WORD - piece.offset;
    return address !== undefined && inStack(address, WORD) ? stack.wordAt(address) : undefined;
  };
  const valueOf = (word: number): number => {
    const at = place(word);
    return at === undefined ? UNKNOWN_LENGTH : chunk.value(at);
  };
  for (const slot of slots) {
    const isInterface = slot.route === 'interface';
    const at = slot.repeated ? undefined : place(slot.word + Number(isInterface));
    const pointer = at === undefined ? 0 : chunk.take(at);
    const detail = valueOf(isInterface ? slot.word : slot.word + 1);
    if (pointer) walker.follow(path, slot, pointer, detail, valueOf(slot.word + 2));
  }
}
