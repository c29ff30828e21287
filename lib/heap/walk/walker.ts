import type { Image } from '../image/image';
import type { Chunk, Region } from '../image/region';
import { WORD } from '../read/memory';
import { UNSAFE_POINTER } from '../types/go-type';
import { Scopes } from '../types/scopes';
import { Claims } from './claims';
import { Cost, HolderPaths, REMAINDER, type Path } from './paths';
import { Blocks } from './queue';
import { Schedule } from './schedule';
import { ELEMENT, hiddenPointerTo, PointerSlot, Slots, typeStep, type Route } from './slots';

/** Visits what a path has led to. `length` is a slice's, or a count of words. */
export type Visitor = (path: Path, region: Region, address: number, length: number) => void;

/** A length that the stack does not hold. */
export const UNKNOWN_LENGTH = -1;
const PROGRESS_EVERY = 1 << 16;
const TINY_BYTES = 16;

/**
 * Follows each pointer once, cheapest path first. Types only give names: which words are pointers
 * is the collector's own knowledge, so a wrong type cannot change what is reachable.
 */
export class Walker {
  readonly paths = new HolderPaths();
  readonly claims: Claims;
  readonly slots: Slots;
  readonly scopes: Scopes;
  /** Takes what is reached through the scheduler's records. */
  readonly runtime: Path;
  /** Pointers to free slots. A sound heap has none. */
  danglingPointers = 0;
  private readonly schedule = new Schedule();
  readonly blocks = new Blocks();
  /** Claimed by the container that is being visited. */
  private readonly unfinished: number[] = [];

  constructor(readonly image: Image) {
    this.claims = new Claims(image.heap, this.paths.all);
    this.slots = new Slots(image.program.layout);
    this.scopes = new Scopes(image.program, image.types);
    this.runtime = this.paths.root('runtime', 'runtime', Cost.runtime + 2, 'opaque');
  }

  run(visitors: Partial<Record<Route, Visitor>>, onProgress: (bytes: number) => void): void {
    const all: Partial<Record<Route, Visitor>> = {
      pointer: this.visitPointer,
      whole: this.visitPointer,
      slice: this.visitSlice,
      string: this.visitSlice,
      ...visitors,
    };
    let [visits, path, visitor] = [0, this.runtime, this.visitPointer];
    const visit = (address: number, length: number): void => {
      const region = this.image.heap.regionAt(address);
      if (!region || (region.inHeap && this.objectAt(path, region, address) < 0)) return;
      visitor(path, region, address, length);
      if (++visits % PROGRESS_EVERY === 0) onProgress(this.claims.claimedBytes);
    };
    for (let next; (next = this.schedule.next()); path.scheduled = false) {
      path = next;
      visitor = all[path.slot.route]!;
      path.queue.drain(this.blocks, visit);
    }
  }

  /** Follows the pointers of a value that starts at `first`. */
  scan(parent: Path, slots: PointerSlot[], chunk: Chunk, first: number): void {
    for (let i = 0; i < slots.length; i++) {
      const slot = slots[i];
      const word = first + slot.word;
      if (slot.repeated) {
        const { slots: inner, length, stride } = slot.repeated;
        for (let n = 0; n < length; n++) this.scan(parent, inner, chunk, word + n * stride);
      } else if (slot.route === 'interface') {
        const pointer = chunk.take(word + 1);
        if (pointer) this.follow(parent, slot, pointer, chunk.value(word), 0);
      } else {
        const pointer = chunk.take(word);
        if (!pointer) continue;
        // The last element is reached by the ones before it.
        if (slot.route === 'list') chunk.take(word + 1);
        const sized = slot.route === 'slice' || slot.route === 'string' || slot.route === 'pool';
        const length = sized ? chunk.value(word + 1) : 0;
        this.follow(
          parent,
          slot,
          pointer,
          length,
          slot.route === 'slice' ? chunk.value(word + 2) : length,
        );
      }
    }
  }

  /** `detail` is a length, or an interface's first word. */
  follow(parent: Path, slot: PointerSlot, pointer: number, detail: number, capacity: number): void {
    if (slot.route === 'interface') slot = this.dynamicSlot(slot, detail);
    if (slot.route === 'pointer') {
      // Looking each one up now would be slow, and so far has never saved a visit.
      const known = parent.children.get(slot.key);
      if (known?.queue.isLong && !known.hasMetVisited) return this.push(known, pointer, 0);
    }
    const region = this.image.heap.regionAt(pointer);
    if (!region) return;
    if (slot.route === 'func') slot = this.closureSlot(slot, region, pointer);
    if (slot.route === 'opaque') return this.enqueue(this.runtime, region, pointer, 0);
    const path = this.paths.child(parent, slot);
    if (slot.route === 'slice' || slot.route === 'string') {
      const { size } = slot.type.element;
      const room = size > 0 ? Math.floor((region.endOf(pointer) - pointer) / size) : 0;
      // A length that does not fit is no length. It may be the program's data, so it is not kept.
      if (detail >= 0 && detail <= room) {
        const { owner } = path;
        owner.containers++;
        owner.length += detail;
        owner.capacity += capacity >= detail && capacity <= room ? capacity : detail;
        owner.usedBytes += detail * size;
      } else detail = region.inHeap ? room : 0;
    }
    this.enqueue(path, region, pointer, detail);
  }

  enqueue(path: Path, region: Region, address: number, length: number): void {
    if (region.inHeap) {
      const object = this.objectAt(path, region, address);
      if (object < 0) return;
      if (this.claims.isDone(object)) {
        path.hasMetVisited = true;
        return this.claims.share(path, object);
      }
    }
    this.push(path, address, length);
  }

  push(path: Path, address: number, length: number): void {
    path.queue.push(this.blocks, address, length);
    if (path.scheduled) return;
    path.scheduled = true;
    this.schedule.add(path);
  }

  /** Call after scanning an object that `path` claimed. What is left gets a turn later. */
  finish(path: Path, region: Region, address: number): void {
    if (!region.copied || !region.inHeap) return;
    const { chunk } = region;
    const end = region.wordAt(region.endOf(address));
    if (chunk.next(chunk.pending, region.wordAt(region.startOf(address)), end) === end) {
      this.claims.setDone(region.objectAt(address), true);
    } else this.postpone(path, address);
  }

  postpone(path: Path, address: number): void {
    this.push(this.paths.child(path.owner, REMAINDER), address, 0);
  }

  /** Claims an object that is part of a container, and returns where it lies if `bytes` fit there. */
  storage(path: Path, address: number, bytes: number): Region | undefined {
    const region = address ? this.image.heap.regionAt(address) : undefined;
    if (!region) return undefined;
    if (region.inHeap) {
      const object = region.objectAt(address);
      if (object < 0) return undefined;
      if (this.claims.arrive(path, region, object)) this.unfinished.push(address);
    }
    return region.copied && address + bytes <= region.endOf(address) ? region : undefined;
  }

  /** Call when a container has been visited. */
  finishStorage(path: Path): void {
    for (let address; (address = this.unfinished.pop());) {
      this.finish(path, this.image.heap.regionAt(address)!, address);
    }
  }

  private readonly visitPointer: Visitor = (path, region, address) => {
    const { element } = path.owner.slot.type;
    const end = region.endOf(address);
    const fits = address + element.size <= end;
    // Rounding up to a size class or to a page adds at most a quarter.
    const isWhole =
      path.slot.route === 'whole' ||
      region.objectBytes <= TINY_BYTES ||
      (address === region.startOf(address) && end - address <= element.size * 1.25 + TINY_BYTES);
    const claimed = this.reach(path, region, address, fits && isWhole);
    if (fits && region.copied) {
      this.scan(path.owner, this.slots.of(element), region.chunk, region.wordAt(address));
    }
    if (claimed) this.finish(path, region, address);
  };

  private readonly visitSlice: Visitor = (path, region, address, length) => {
    const { element } = path.owner.slot.type;
    const slots = this.slots.of(element, ELEMENT);
    // Bytes in an object that has pointers are a buffer inside a struct.
    const claimed = this.reach(path, region, address, slots.length > 0 || !region.copied);
    if (slots.length > 0 && region.copied) {
      // As integers, since the remainder of a float is slow.
      const first = region.wordAt(address) | 0;
      const stride = (element.size / WORD) | 0;
      const end = (first + length * stride) | 0;
      const { chunk } = region;
      for (let word = first; (word = chunk.next(chunk.pending, word, end)) < end; word += stride) {
        word -= (word - first) % stride;
        this.scan(path.owner, slots, chunk, word);
      }
    }
    if (claimed) this.finish(path, region, address);
  };

  /** A pointer to a part of an object leaves it for a pointer to the whole, if there is one. */
  private reach(path: Path, region: Region, address: number, isWhole: boolean): boolean {
    if (!region.inHeap) return false;
    const object = region.objectAt(address);
    if (isWhole || this.claims.isClaimed(object)) return this.claims.arrive(path, region, object);
    this.postpone(path, address);
    return false;
  }

  private objectAt(path: Path, region: Region, address: number): number {
    const object = region.objectAt(address);
    if (object < 0 && path.cost < Cost.staleWord) this.danglingPointers++;
    return object;
  }

  private dynamicSlot(slot: PointerSlot, word: number): PointerSlot {
    let resolved = (slot.resolved ??= new Map()).get(word);
    if (resolved) return resolved;
    const { types } = this.image;
    const type = types.dynamic(word, slot.type.parts.hasMethods ?? false);
    if (type) {
      // A closure's own name says more than its signature.
      const steps = type.kind === 'func' ? slot.steps : [...slot.steps, typeStep(type)];
      if (types.isDirect(type)) [resolved] = this.slots.list(type, steps);
      else resolved = new PointerSlot('pointer', hiddenPointerTo(type), steps);
      while (resolved?.repeated) [resolved] = resolved.repeated.slots;
    }
    resolved ??= new PointerSlot('unsafe', UNSAFE_POINTER, slot.steps);
    slot.resolved.set(word, resolved);
    return resolved;
  }

  private closureSlot(slot: PointerSlot, region: Region, address: number): PointerSlot {
    const code = this.wordIn(region, address);
    const closure = this.scopes.closureAt(code);
    const key = closure ? code : 0;
    let resolved = (slot.resolved ??= new Map()).get(key);
    if (!resolved) {
      const text = `.(${closure?.name})`;
      resolved = closure
        ? new PointerSlot('whole', hiddenPointerTo(closure), [
            ...slot.steps,
            { kind: 'closure', text },
          ])
        : new PointerSlot('unsafe', UNSAFE_POINTER, slot.steps);
      slot.resolved.set(key, resolved);
    }
    return resolved;
  }

  /** In an object that was not copied, a running process may have changed it since. */
  wordIn(region: Region, address: number): number {
    return region.copied
      ? region.chunk.value(region.wordAt(address))
      : this.image.reader.word(address);
  }
}
