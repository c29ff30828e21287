import { within } from '../binary/executable';
import type { Program } from '../binary/program';
import { ByteCursor } from '../read/cursor';
import { WORD } from '../read/memory';
import type { Reader } from '../read/reader';
import { GoType, kindOf, pointerWords, shortName, type Parts, type TypeKind } from './go-type';

/** Offsets in `abi.Type`. What a kind adds, such as its element, starts at `parts`. */
const TYPE = { pointerBytes: 8, hash: 16, flags: 20, align: 21, kind: 23, mask: 32, name: 40 };
const PARTS = 48;
const Flag = { extraStar: 2, maskOnDemand: 16, direct: 32 };
const KindBit = { kind: 31, direct: 32, maskIsProgram: 64 };
const LAST_KIND = 26;
const MAX_FIELDS = 10_000;

/** Which words of an object are pointers. It repeats every `stride` words. */
export interface PointerPattern {
  words: number[];
  stride: number;
}

/**
 * The descriptors that interfaces and large objects point at. Names are read only from the
 * binary, never from the process, where reflect may have made them from data.
 */
export class RuntimeTypes {
  private readonly known = new Map<number, GoType | undefined>();
  private readonly patterns = new Map<number, PointerPattern>();
  private readonly direct = new WeakSet<GoType>();

  constructor(
    private readonly program: Program,
    private readonly reader: Reader,
    /** Each itab's type, from a source that does not hold the itabs themselves. */
    private readonly itabs?: Map<number, number>,
  ) {}

  /** Undefined unless a descriptor lies there. */
  at(address: number): GoType | undefined {
    if (!this.known.has(address)) this.known.set(address, this.read(address));
    return this.known.get(address);
  }

  /** The type in an interface whose first word is this. */
  dynamic(word: number, hasMethods: boolean): GoType | undefined {
    return this.at(hasMethods ? (this.itabs?.get(word) ?? this.reader.word(word + WORD)) : word);
  }

  /** As `dynamic`, for a word that may be anything. */
  recognise(word: number): GoType | undefined {
    const { reader } = this;
    const { types } = this.program.module;
    if (this.itabs?.has(word)) return this.dynamic(word, true);
    if (word % WORD !== 0 || !within(types, word)) return undefined;
    const [first, second] = [reader.word(word), reader.word(word + WORD)];
    if (!within(types, first)) return this.at(word);
    const sameHash = reader.u32(word + 2 * WORD) === reader.u32(second + TYPE.hash);
    return sameHash && this.at(first)?.kind === 'interface' ? this.at(second) : undefined;
  }

  /** Whether an interface holds the value itself, and not a pointer to a copy. */
  isDirect(type: GoType): boolean {
    return this.direct.has(type);
  }

  /** The unnamed types that the linker lists, such as pointers to structs. */
  listed(): GoType[] {
    const { module, layout } = this.program;
    const list = module.address + layout['moduledata.typelinks'];
    const offsets = this.program.executable.view({
      address: this.reader.word(list),
      size: this.reader.word(list + WORD) * 4,
    });
    return Array.from({ length: offsets.length >> 2 }, (_, i) =>
      this.at(module.types.address + offsets.readInt32LE(i * 4)),
    ).filter((type) => type !== undefined);
  }

  pattern(address: number, objectBytes: number): PointerPattern | undefined {
    const size = this.reader.word(address);
    if (size === 0 || size > objectBytes || size % WORD !== 0) return undefined;
    let pattern = this.patterns.get(address);
    if (!pattern) this.patterns.set(address, (pattern = this.readPattern(address, size)));
    return pattern;
  }

  private readPattern(address: number, size: number): PointerPattern {
    const { reader } = this;
    const unwritten =
      reader.u8(address + TYPE.flags) & Flag.maskOnDemand ||
      reader.u8(address + TYPE.kind) & KindBit.maskIsProgram;
    let type = unwritten ? this.at(address) : undefined;
    while (type?.kind === 'array' && type.element.size < type.size) type = type.element;
    if (type) return { words: pointerWords(type), stride: Math.max(1, type.size / WORD) };

    const count = Math.floor(Math.min(size, reader.word(address + TYPE.pointerBytes)) / WORD);
    const mask = reader.bytes(reader.word(address + TYPE.mask), Math.ceil(count / 8));
    const words: number[] = [];
    for (let i = 0; i < count; i++) if (mask[i >>> 3] & (1 << (i & 7))) words.push(i);
    return { words, stride: size / WORD };
  }

  private read(address: number): GoType | undefined {
    const { reader } = this;
    const [size, kindByte] = [reader.word(address), reader.u8(address + TYPE.kind)];
    const goKind = kindByte & KindBit.kind;
    const plausible =
      goKind > 0 &&
      goKind <= LAST_KIND &&
      [1, 2, 4, 8].includes(reader.u8(address + TYPE.align)) &&
      reader.word(address + TYPE.pointerBytes) <= size &&
      size < 2 ** 40;
    if (!plausible) return undefined;
    const kind = kindOf(goKind);
    const name = this.nameOf(address, kind);
    if (!name) return undefined;
    const type = new GoType(kind, name, size, () => this.partsOf(address, kind));
    if (kindByte & KindBit.direct || reader.u8(address + TYPE.flags) & Flag.direct) {
      this.direct.add(type);
    }
    return type;
  }

  private nameOf(address: number, kind: TypeKind): string {
    const { module, dwarf } = this.program;
    if (!within(module.types, address)) {
      const element = this.reader.word(address + PARTS);
      const name = (within(module.types, element) && this.at(element)?.name) || '?';
      return kind === 'pointer' ? `*${name}` : kind === 'slice' ? `[]${name}` : `${kind} ?`;
    }
    const name = this.text(module.types.address + this.reader.i32(address + TYPE.name));
    const starred = this.reader.u8(address + TYPE.flags) & Flag.extraStar;
    return shortName(starred ? name.slice(1) : name, dwarf?.packageNames);
  }

  /** An `abi.Name`: a byte of flags, a length and the text. */
  private text(address: number): string {
    if (!within(this.program.module.types, address)) return '';
    const cursor = new ByteCursor(this.program.executable.view({ address, size: 4096 }), 1);
    return cursor.bytes.length < 16 ? '' : cursor.take(cursor.varint()).toString();
  }

  private partsOf(address: number, kind: TypeKind): Parts {
    const part = (index: number): number => this.reader.word(address + PARTS + index * WORD);
    switch (kind) {
      case 'map':
        return { key: this.at(part(0)), element: this.at(part(1)) };
      case 'array': {
        const element = this.at(part(0));
        const fits = element && element.size * part(2) === this.reader.word(address);
        return fits ? { element, length: part(2) } : {};
      }
      case 'interface':
        return { hasMethods: part(2) > 0 };
      case 'struct':
        return {
          fields: Array.from({ length: Math.min(part(2), MAX_FIELDS) }, (_, i) => {
            const [name, type, offset] = [0, 1, 2].map((word) =>
              this.reader.word(part(1) + (i * 3 + word) * WORD),
            );
            const known = this.at(type);
            return known ? [{ name: this.text(name) || '?', offset, type: known }] : [];
          }).flat(),
        };
      case 'pointer':
      case 'slice':
      case 'channel':
        return { element: this.at(part(0)) };
      default:
        return {};
    }
  }
}
