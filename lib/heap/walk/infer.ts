import { MAX_HEADERLESS_BYTES } from '../image/copy';
import type { Image } from '../image/image';
import type { Region } from '../image/region';
import { WORD } from '../read/memory';
import { channelOf, GoType, mapOf, pointerWords } from '../types/go-type';
import { CHANNEL } from './containers';
import { groupOf, MAP_BYTES, STORAGE_WORD, TABLE } from './maps';

export interface Inferred {
  type: GoType;
  /** It was matched by its shape alone. */
  guess: boolean;
}

type Hints = (() => GoType[]) | undefined;
/** Null where several types have the shape. */
type ByShape = Map<number, GoType | null>;

/** Smaller shapes are too common for a match in the whole program to mean much. */
const MIN_DISTINCT_BYTES = 48;
const SOME = new GoType('scalar', '?', WORD);
const SOME_MAP = mapOf(SOME, SOME);

/** Finds the types of objects that no typed pointer leads to. */
export class Inference {
  private readonly hinted = new Map<Hints, { shapes: ByShape; maps: GoType[] }>();
  private readonly mapsByGroup = new Map<GoType, GoType | undefined>();
  private listed: ByShape | undefined;

  constructor(private readonly image: Image) {}

  /** The runtime records the type of a large object that has pointers. For an array, the element's. */
  recorded(region: Region, address: number): GoType | undefined {
    if (!region.copied || !region.inHeap) return undefined;
    const header =
      region.headerBytes && region.chunk.value(region.wordAt(region.startOf(address)) - 1);
    const type = header || region.largeType;
    return type ? this.image.types.at(type) : undefined;
  }

  byShape(region: Region, start: number, hints: Hints): GoType | undefined {
    if (region.objectBytes > MAX_HEADERLESS_BYTES) return undefined;
    const first = region.wordAt(start);
    const words: number[] = [];
    for (let i = 0; i < region.objectBytes / WORD; i++)
      if (region.chunk.isPointer(first + i)) words.push(i);
    const shape = shapeOf(region.objectBytes, words);
    let type = this.expand(hints).shapes.get(shape);
    if (type === undefined && region.objectBytes >= MIN_DISTINCT_BYTES && !isRegular(words)) {
      this.listed ??= indexShapes(this.image.types.listed().map((listed) => listed.element));
      type = this.listed.get(shape);
    }
    return type && !type.name.startsWith('runtime.') ? type : undefined;
  }

  /** A channel points at its element's type, and repeats that type's size. */
  channel(region: Region, start: number, wordAt: (address: number) => number): GoType | undefined {
    const { layout } = this.image.program;
    if (region.endOf(start) - start < layout.hchan) return undefined;
    const element = this.image.types.recognise(wordAt(start + layout['hchan.elemtype']));
    const sameSize = element?.size === wordAt(start + (CHANNEL.buffer + 1) * WORD) % 0x10000;
    return element && sameSize && wordAt(start) <= wordAt(start + WORD)
      ? channelOf(element)
      : undefined;
  }

  /** The type of the map whose header starts at this word, if one does. */
  map({ chunk }: Region, first: number, hints: Hints): Inferred | undefined {
    const isHeader =
      chunk.isPointer(first + STORAGE_WORD) &&
      !chunk.isPointer(first) &&
      !chunk.isPointer(first + 1);
    // The second word holds a random seed.
    if (!isHeader || chunk.value(first + 1) < 2 ** 32) return undefined;
    const swiss = this.image.program.layout.hmap < 0;
    const storage = chunk.value(first + STORAGE_WORD);
    const tables = swiss ? chunk.value(first + 3) : 0;
    const array = tables > 0 ? this.firstGroups(storage, tables) : storage;
    const region = array ? this.image.heap.regionAt(array) : undefined;
    if (!region) return undefined;

    const recorded = this.mapWith(this.recorded(region, array));
    if (recorded) return { type: recorded, guess: false };
    const fitting = this.expand(hints).maps.filter((map) => {
      const { bytes, key, value } = groupOf(map, swiss);
      const expected = [key, value].flatMap(({ type, offset }) =>
        pointerWords(type).map((word) => offset / WORD + word),
      );
      if (!region.copied) return tables > 0 && expected.length === 0;
      const fits = expected.length > 0 && array + bytes <= region.endOf(array);
      return fits && expected.every((word) => region.chunk.isPointer(region.wordAt(array) + word));
    });
    if (new Set(fitting.map(({ name }) => name)).size === 1)
      return { type: fitting[0], guess: true };
    return tables > 0 ? { type: SOME_MAP, guess: false } : undefined;
  }

  isMapSized(region: Region): boolean {
    return region.objectBytes === MAP_BYTES;
  }

  /** A table gives its capacity twice, in entries and in groups of eight. */
  private firstGroups(directory: number, tables: number): number {
    const { heap } = this.image;
    const table = heap.word(directory);
    if (!Number.isInteger(Math.log2(tables)) || heap.regionAt(table)?.objectBytes !== TABLE.bytes)
      return 0;
    const capacity = (heap.word(table) / 0x10000) & 0xffff;
    const groups = heap.word(table + TABLE.lengthMask * WORD) + 1;
    return capacity === groups * 8 ? heap.word(table + TABLE.groups * WORD) : 0;
  }

  private mapWith(group: GoType | undefined): GoType | undefined {
    if (!group?.name.startsWith('map.')) return undefined;
    if (!this.mapsByGroup.has(group)) {
      const entry = group.field('slots')?.type.element;
      const key = entry?.field('key')?.type ?? group.field('keys')?.type.element;
      const value = entry?.field('elem')?.type ?? group.field('elems')?.type.element;
      this.mapsByGroup.set(group, key && value && mapOf(key, value));
    }
    return this.mapsByGroup.get(group);
  }

  private expand(hints: Hints): { shapes: ByShape; maps: GoType[] } {
    if (!this.hinted.has(hints)) {
      // A function that has a `chan *T` or a `[]*T` handles values of `T` too.
      const types = (hints?.() ?? []).flatMap((type) => [type, type.element, type.element.element]);
      this.hinted.set(hints, {
        shapes: indexShapes(types),
        maps: types.filter(({ kind }) => kind === 'map'),
      });
    }
    return this.hinted.get(hints)!;
  }
}

/** Evenly spaced pointers are as likely an array as a struct. */
function isRegular(words: number[]): boolean {
  return words.every((word, i) => i < 2 || word - words[i - 1] === words[1] - words[0]);
}

function shapeOf(classBytes: number, words: number[]): number {
  return words.reduce((hash, word) => (Math.imul(hash, 0x01000193) ^ word) | 0, classBytes);
}

function indexShapes(types: GoType[]): ByShape {
  const shapes: ByShape = new Map();
  for (const type of types) {
    if (type.kind !== 'struct' || type.size > MAX_HEADERLESS_BYTES) continue;
    // The allocator's size classes, up to 512 bytes.
    const step = type.size <= 32 ? 8 : type.size <= 256 ? 16 : 32;
    const shape = shapeOf(Math.ceil(type.size / step) * step, pointerWords(type));
    const other = shapes.get(shape);
    shapes.set(shape, other === undefined || other?.name === type.name ? type : null);
  }
  return shapes;
}
