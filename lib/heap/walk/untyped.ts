import type { PathStep } from '@/lib/model/holders';
import type { Region } from '../image/region';
import { WORD } from '../read/memory';
import { ANY, FUNC, GoType, pointerTo, pointerWords, sliceOf } from '../types/go-type';
import { Closure } from '../types/scopes';
import { Inference } from './infer';
import { STORAGE_WORD } from './maps';
import { FURTHER, REMAINDER, type Path } from './paths';
import { PointerSlot, typeStep, type Route } from './slots';
import { UNKNOWN_LENGTH, type Visitor, type Walker } from './walker';

/** Elements that a slice has dropped, as by `queue = queue[1:]`, and that its array still holds. */
const DROPPED: PathStep = { kind: 'element', text: '[outside len]' };
const LATER = new PointerSlot('unsafe', new GoType('unsafe', 'later', WORD), []);
/** More than any one hop. */
const LATER_COST = 4;
const WITH_METHODS = new GoType('interface', 'interface', 2 * WORD, () => ({ hasMethods: true }));

/** Follows pointers that have no declared type, and picks up a type again wherever memory shows one. */
export function untypedVisitors(walker: Walker): Partial<Record<Route, Visitor>> {
  const { image, claims, paths, scopes } = walker;
  const inference = new Inference(image);
  const goroutines = new Set(image.goroutines.map(({ address }) => address));
  const known = [new Map<GoType, PointerSlot>(), new Map<GoType, PointerSlot>()];
  const [[anySlot], [methodsSlot], [funcSlot]] = [ANY, WITH_METHODS, FUNC].map((type) =>
    walker.slots.of(type),
  );

  function slotFor(type: GoType, guess = false): PointerSlot {
    const slots = known[Number(guess)];
    if (!slots.has(type)) {
      slots.set(type, Object.assign(walker.slots.list(type, [typeStep(type)])[0], { guess }));
    }
    return slots.get(type)!;
  }

  /** How to follow an object as the type that it shows, if it shows one. */
  function slotShownBy(
    path: Path,
    region: Region,
    address: number,
    isNew: boolean,
  ): PointerSlot | undefined {
    const start = region.startOf(address);
    const recorded = inference.recorded(region, address);
    if (recorded && recorded.size > 0 && !recorded.name.startsWith('runtime.')) {
      const isArray = region.endOf(address) - start >= 2 * recorded.size;
      return slotFor(isArray ? sliceOf(recorded) : pointerTo(recorded));
    }
    if (!isNew || address !== start) return undefined;
    // Reading what was not copied takes a system call, so only the likely sizes are tried.
    if (region.copied || region.objectBytes <= 2 * image.program.layout.hchan) {
      const channel = inference.channel(region, start, (at) => walker.wordIn(region, at));
      if (channel) return slotFor(channel);
    }
    if (!region.copied) return undefined;
    if (isClosure(region, start)) return funcSlot;
    const map =
      inference.isMapSized(region) && inference.map(region, region.wordAt(start), path.hints);
    if (map) return slotFor(map.type, map.guess);
    const shaped = inference.byShape(region, start, path.hints);
    return shaped && slotFor(pointerTo(shaped), true);
  }

  /** A `runtime.sudog` starts with its goroutine, and leads on to all others that wait with it. */
  function isWaitRecord(region: Region, address: number): boolean {
    const fits = region.copied && Math.abs(region.objectBytes - image.program.layout.sudog) < 16;
    return fits && goroutines.has(region.chunk.value(region.wordAt(region.startOf(address))));
  }

  function isClosure(region: Region, address: number): boolean {
    const word = region.wordAt(address);
    return (
      !region.chunk.isPointer(word) && scopes.closureAt(region.chunk.value(word)) !== undefined
    );
  }

  /** Follows a pointer as the words around it suggest: an interface, a slice or a map. */
  function followInContext(path: Path, region: Region, word: number): boolean {
    const { chunk } = region;
    const pointer = chunk.value(word);
    const before =
      word > region.firstWord && !chunk.isPointer(word - 1) ? chunk.value(word - 1) : 0;
    const dynamic = image.types.recognise(before);
    if (dynamic) {
      walker.scan(
        path,
        [image.types.at(before) === dynamic ? anySlot : methodsSlot],
        chunk,
        word - 1,
      );
      return true;
    }
    const header = word - STORAGE_WORD;
    const map =
      !region.inHeap && header >= region.firstWord && inference.map(region, header, path.hints);
    if (map) {
      // The map's own turn takes this word.
      walker.follow(path, slotFor(map.type, map.guess), region.addressOf(header), 0, 0);
      return true;
    }
    const target = image.heap.regionAt(pointer);
    const element = target && inference.recorded(target, pointer);
    if (!target || !element || chunk.isPointer(word + 1) || chunk.isPointer(word + 2)) return false;
    const [length, capacity] = [chunk.value(word + 1), chunk.value(word + 2)];
    const room = (target.endOf(pointer) - pointer) / element.size;
    if (!(capacity > 1 && length <= capacity && capacity <= room && capacity > room / 2))
      return false;
    walker.scan(path, [slotFor(sliceOf(element))], chunk, word);
    return true;
  }

  function scanWords(
    path: Path,
    region: Region,
    word: number,
    end: number,
    untyped: PointerSlot,
  ): void {
    const { chunk } = region;
    for (; (word = chunk.next(chunk.pending, word, end)) < end; word++) {
      if (followInContext(path, region, word)) continue;
      const pointer = chunk.take(word);
      const target = image.heap.regionAt(pointer);
      if (target)
        walker.enqueue(
          path.slot === untyped ? path : paths.child(path, untyped),
          target,
          pointer,
          0,
        );
    }
  }

  /** True if the rest of the object is elements of the slice that claimed it. */
  function scanDropped(slice: Path, region: Region, address: number): boolean {
    const { element } = slice.slot.type;
    const [words, stride] = [pointerWords(element), element.size / WORD];
    const [start, { chunk }] = [region.startOf(address), region];
    if (words.length === 0 || (address - start) % element.size !== 0) return false;
    const [first, end] = [region.wordAt(start), region.wordAt(region.endOf(address))];
    for (let word = first; (word = chunk.next(chunk.pointers, word, end)) < end; word++) {
      if (!words.includes((word - first) % stride)) return false;
    }
    const slots = walker.slots.of(element, DROPPED);
    for (let word = first; word + stride <= end; word += stride)
      walker.scan(slice, slots, chunk, word);
    return true;
  }

  const unsafe: Visitor = (queued, region, address, wasNew) => {
    const isLater = queued.slot === LATER;
    const path = isLater ? queued.parent! : queued;
    if (!region.inHeap) {
      // Stacks and globals have a turn of their own, which takes all that is left in them.
      if (isClosure(region, address)) walker.follow(path, funcSlot, address, 0, 0);
      return;
    }
    const object = region.objectAt(address);
    if (claims.isDone(object)) return isLater ? undefined : claims.share(path, object);
    const isNew = !claims.isClaimed(object);
    // The path that has claimed it since will come back for what it left.
    if (isLater && wasNew && !isNew) return;
    if (isNew && isWaitRecord(region, address))
      return walker.enqueue(walker.runtime, region, address, 0);
    const source = path.slot === REMAINDER ? path.parent! : undefined;
    const dropped =
      !isNew && source?.slot.route === 'slice' && scanDropped(source, region, address);
    const shown =
      !dropped && claims.startInference(object) && slotShownBy(path, region, address, isNew);
    if (shown) {
      walker.follow(path, shown, region.startOf(address), UNKNOWN_LENGTH, 0);
      // This comes after the typed path, in case that does not take the object.
      return walker.push(
        paths.labelled(path, LATER, path.cost + LATER_COST),
        address,
        Number(isNew),
      );
    }
    claims.arrive(path, region, object);
    claims.setDone(object, true);
    if (!region.copied) return;
    const closure = source?.slot.type.element;
    if (closure instanceof Closure && path.hints === source?.hints) {
      path.hints = () => scopes.typesUsedBy(closure.fn);
    }
    scanWords(
      path,
      region,
      region.wordAt(region.startOf(address)),
      region.wordAt(region.endOf(address)),
      FURTHER,
    );
  };

  const words: Visitor = (path, region, address, count) => {
    const first = region.wordAt(address);
    scanWords(path, region, first, first + count, REMAINDER);
  };

  /** With a `count`, that many words. Otherwise an object, even one that was set aside as done. */
  const opaque: Visitor = (path, region, address, count) => {
    let [word, end] = [region.wordAt(address), region.wordAt(address) + count];
    if (region.inHeap) {
      const object = region.objectAt(address);
      if (count === 0 && claims.isDone(object)) return;
      claims.arrive(path, region, object);
      claims.setDone(object, true);
      [word, end] = [region.startOf(address), region.endOf(address)].map((at) => region.wordAt(at));
    }
    const { chunk } = region;
    for (; region.copied && (word = chunk.next(chunk.pending, word, end)) < end; word++) {
      const pointer = chunk.take(word);
      const target = image.heap.regionAt(pointer);
      if (target?.inHeap) walker.enqueue(path, target, pointer, 0);
    }
  };

  return { unsafe, words, opaque };
}
