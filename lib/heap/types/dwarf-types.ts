import { Attribute, Tag, type Dwarf, type DwarfEntry } from '../binary/dwarf';
import { damaged, WORD } from '../read/memory';
import { GoType, kindOf, shortName, UNSAFE_POINTER, type Parts, type TypeKind } from './go-type';

/** Generic code is compiled once for all pointer types, and calls each of them this. */
const ANY_POINTER = 'go.shape.*uint8';
const MAX_TYPEDEFS = 20;

export class DwarfTypes {
  private readonly known = new Map<number, GoType>();

  constructor(private readonly dwarf: Dwarf) {}

  named(name: string): GoType | undefined {
    const offset = this.dwarf.named(name);
    return offset === undefined ? undefined : this.at(offset);
  }

  /** The type of a variable or a field. */
  of(entry: DwarfEntry, attribute: number = Attribute.type): GoType | undefined {
    const offset = this.dwarf.number(entry, attribute);
    return offset ? this.at(offset) : undefined;
  }

  at(offset: number, typedefs: number = 0): GoType {
    if (typedefs > MAX_TYPEDEFS) throw damaged('a type in the program is defined by itself');
    let type = this.known.get(offset);
    if (!type) this.known.set(offset, (type = this.read(this.dwarf.entryAt(offset), typedefs)));
    return type;
  }

  private read(entry: DwarfEntry, typedefs: number): GoType {
    const { dwarf } = this;
    const goKind = dwarf.number(entry, Attribute.goKind);
    const target = dwarf.number(entry, Attribute.type);
    const name = dwarf.name(entry);
    if (name === ANY_POINTER || (entry.tag === Tag.pointer && !target)) return UNSAFE_POINTER;
    if (entry.tag === Tag.typedef && !goKind && target) return this.at(target, typedefs + 1);

    let kind = kindOf(goKind ?? 0);
    if (entry.tag === Tag.pointer) kind = 'pointer';
    if (!goKind && entry.tag === Tag.struct) kind = 'struct';
    if (!goKind && entry.tag === Tag.array) kind = 'array';
    const size = dwarf.number(entry, Attribute.size) ?? (kind === 'interface' ? 2 * WORD : WORD);
    const short = shortName(name, dwarf.packageNames);
    return new GoType(kind, short, size, () => this.partsOf(entry, kind));
  }

  private partsOf(entry: DwarfEntry, kind: TypeKind): Parts {
    const { dwarf } = this;
    switch (kind) {
      case 'pointer':
        return { element: this.of(entry) };
      case 'array': {
        const [range] = dwarf.children(entry);
        return { element: this.of(entry), length: range && dwarf.number(range, Attribute.count) };
      }
      case 'interface':
        return { hasMethods: this.of(entry)?.name === 'runtime.iface' };
      case 'struct':
        return {
          fields: dwarf.children(entry).flatMap((member) => {
            const [type, offset] = [this.of(member), dwarf.number(member, Attribute.offset) ?? 0];
            return type ? [{ name: dwarf.name(member), offset, type }] : [];
          }),
        };
      default:
        return {
          element: this.of(entry, Attribute.goElement),
          key: this.of(entry, Attribute.goKey),
        };
    }
  }
}
