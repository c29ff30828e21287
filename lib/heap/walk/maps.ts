import type { Region } from '../image/region';
import { WORD } from '../read/memory';
import { alignmentOf, pointerTo, type GoType } from '../types/go-type';
import type { Path } from './paths';
import { ELEMENT, KEY, PointerSlot } from './slots';
import type { Visitor, Walker } from './walker';

/** Both kinds of map have a header of this size: a count, a word, and then their storage. */
export const MAP_BYTES = 48;
export const STORAGE_WORD = 2;
/** `internal/runtime/maps.table`. */
export const TABLE = { bytes: 32, groups: 2, lengthMask: 3 };
const OLD = { previousBuckets: 3, extra: 5 };
const ENTRIES_PER_GROUP = 8;
/** A larger key or value is allocated by itself. */
const MAX_INLINE_BYTES = 128;

/** Eight entries after a word of control bytes: a group since Go 1.24, and a bucket before. */
export interface MapGroup {
  bytes: number;
  key: Column;
  value: Column;
}

interface Column {
  type: GoType;
  offset: number;
  stride: number;
}

export function groupOf(map: GoType, swiss: boolean): MapGroup {
  const [key, value] = [map.key, map.element].map((type) =>
    type.size > MAX_INLINE_BYTES ? pointerTo(type) : type,
  );
  if (!swiss) {
    const values = WORD + ENTRIES_PER_GROUP * key.size;
    return {
      // It ends with a pointer to its overflow bucket.
      bytes: values + ENTRIES_PER_GROUP * value.size + WORD,
      key: { type: key, offset: WORD, stride: key.size },
      value: { type: value, offset: values, stride: value.size },
    };
  }
  const align = (size: number, to: number): number => Math.ceil(size / to) * to;
  const valueOffset = align(key.size, alignmentOf(value));
  // A struct that ends in an empty field gets a byte of padding.
  const end = valueOffset + (value.size || Math.min(1, key.size));
  const stride = align(end, Math.max(alignmentOf(key), alignmentOf(value)));
  return {
    bytes: WORD + ENTRIES_PER_GROUP * stride,
    key: { type: key, offset: WORD, stride },
    value: { type: value, offset: WORD + valueOffset, stride },
  };
}

export function mapVisitor(walker: Walker): Visitor {
  const swiss = walker.image.program.layout.hmap < 0;
  const known = new Map<GoType, { bytes: number; slots: PointerSlot[] }>();

  function planOf(map: GoType): { bytes: number; slots: PointerSlot[] } {
    if (!known.has(map)) {
      const { bytes, key, value } = groupOf(map, swiss);
      const slots = [key, value].flatMap((column) => {
        const inner = walker.slots.of(column.type, column === key ? KEY : ELEMENT);
        const slot = new PointerSlot('array', column.type, [], column.offset / WORD);
        slot.repeated = { slots: inner, length: ENTRIES_PER_GROUP, stride: column.stride / WORD };
        return inner.length > 0 ? [slot] : [];
      });
      known.set(map, { bytes, slots });
    }
    return known.get(map)!;
  }

  /** Empty entries have been cleared, so the control bytes need not be read. */
  function scanGroups(path: Path, address: number, count: number): Region | undefined {
    const { bytes, slots } = planOf(path.owner.slot.type);
    const region = walker.storage(path, address, bytes * count);
    for (let i = 0; region && i < count; i++) {
      walker.scan(path.owner, slots, region.chunk, region.wordAt(address + i * bytes));
    }
    return region;
  }

  /** Each returns how many groups the map has. */
  function visitDirectory(path: Path, address: number, length: number): number {
    if (length === 0) return (scanGroups(path, address, 1), 1);
    const directory = walker.storage(path, address, length * WORD);
    let groups = 0;
    for (let i = 0; directory && i < length; i++) {
      const pointer = directory.chunk.take(directory.wordAt(address) + i);
      const table = walker.storage(path, pointer, TABLE.bytes);
      // A table may be listed several times.
      const array = table?.chunk.take(table.wordAt(pointer) + TABLE.groups);
      if (!table || !array) continue;
      const count = table.chunk.value(table.wordAt(pointer) + TABLE.lengthMask) + 1;
      scanGroups(path, array, count);
      groups += count;
    }
    return groups;
  }

  function visitBuckets(path: Path, address: number): number {
    const { bytes } = planOf(path.owner.slot.type);
    const array = address ? walker.image.heap.regionAt(address) : undefined;
    if (!array) return 0;
    // The array has spare overflow buckets at its end.
    const count = array.inHeap ? Math.floor((array.endOf(address) - address) / bytes) : 1;
    const first = scanGroups(path, address, count);
    for (let i = 0; first && i < count; i++) {
      let [region, at]: [Region | undefined, number] = [first, address + i * bytes];
      while (region && (at = region.chunk.take(region.wordAt(at + bytes - WORD)))) {
        region = scanGroups(path, at, 1);
      }
    }
    return count;
  }

  /** `mapextra` lists the overflow buckets of a map whose buckets hold no pointers. */
  function claimExtra(path: Path, extra: number): void {
    for (let stack = [extra], address; (address = stack.pop());) {
      const region = walker.storage(path, address, 0);
      if (!region?.inHeap) continue;
      const end = region.wordAt(region.endOf(address));
      let word = region.wordAt(address);
      for (; (word = region.chunk.next(region.chunk.pending, word, end)) < end; word++) {
        stack.push(region.chunk.take(word));
      }
    }
  }

  return (path, _region, address) => {
    const header = walker.storage(path, address, MAP_BYTES);
    if (header) {
      const [{ chunk }, first] = [header, header.wordAt(address)];
      const storage = chunk.take(first + STORAGE_WORD);
      let groups = 0;
      if (storage && swiss) groups = visitDirectory(path, storage, chunk.value(first + 3));
      else if (storage) {
        groups =
          visitBuckets(path, storage) + visitBuckets(path, chunk.take(first + OLD.previousBuckets));
        claimExtra(path, chunk.take(first + OLD.extra));
      }
      if (storage && chunk.value(first) <= groups * ENTRIES_PER_GROUP) {
        path.owner.containers++;
        path.owner.length += chunk.value(first);
      }
    }
    walker.finishStorage(path);
  };
}
