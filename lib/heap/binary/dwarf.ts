import { cString, ByteCursor, wordAt } from '../read/cursor';
import { damaged, extentAt, type Extent } from '../read/memory';
import type { Elf } from './elf';

export const Tag = {
  array: 0x01,
  parameter: 0x05,
  block: 0x0b,
  pointer: 0x0f,
  unit: 0x11,
  struct: 0x13,
  func: 0x15,
  typedef: 0x16,
  inlined: 0x1d,
  constant: 0x27,
  subprogram: 0x2e,
  variable: 0x34,
};

export const Attribute = {
  location: 0x02,
  name: 0x03,
  size: 0x0b,
  lowPc: 0x11,
  language: 0x13,
  value: 0x1c,
  origin: 0x31,
  count: 0x37,
  offset: 0x38,
  type: 0x49,
  addressBase: 0x73,
  goKind: 0x2900,
  goKey: 0x2901,
  goElement: 0x2902,
  goPackageName: 0x2905,
  goClosureOffset: 0x2907,
};

type Value = number | string | Buffer;

export interface DwarfEntry {
  tag: number;
  attributes: Map<number, Value>;
  unit: DwarfUnit;
  /** Where its first child lies, if it has any. */
  firstChild: number | undefined;
}

/** `address` and `size` are offsets in `.debug_info`. */
export interface DwarfUnit extends Extent {
  version: number;
  abbreviations: Map<number, Abbreviation>;
  lowPc: number;
  addressBase: number;
}

interface Abbreviation {
  tag: number;
  hasChildren: boolean;
  attributes: number[];
  forms: number[];
}

const LANGUAGE_GO = 22;

/** The debugging entries of a program's Go code, in DWARF 4 or 5. Those of C code are skipped. */
export class Dwarf {
  readonly globals: DwarfEntry[] = [];
  /** Import path to package name. */
  readonly packageNames = new Map<string, string>();
  private readonly units: DwarfUnit[] = [];
  private readonly functions = new Map<number, number>();
  private readonly names = new Map<string, number>();
  private readonly addresses: Buffer | undefined;

  static of(elf: Elf): Dwarf | undefined {
    const [info, abbreviations] = ['.debug_info', '.debug_abbrev'].map((name) => elf.section(name));
    const dwarf = info && abbreviations && new Dwarf(elf, info, abbreviations);
    // With `-w`, a cgo program may still describe its C.
    return dwarf?.named('runtime.mspan') ? dwarf : undefined;
  }

  private constructor(
    readonly elf: Elf,
    private readonly info: Buffer,
    abbreviations: Buffer,
  ) {
    this.addresses = elf.section('.debug_addr');
    const tables = new Map<number, Map<number, Abbreviation>>();
    for (const cursor = new ByteCursor(info); cursor.at < info.length;) {
      const address = cursor.at;
      const size = cursor.u32() + 4;
      const version = cursor.u16();
      if (version >= 5) cursor.at += 2;
      const table = cursor.u32();
      if (version < 5) cursor.at++;
      if (!tables.has(table))
        tables.set(table, readAbbreviations(new ByteCursor(abbreviations, table)));
      const unit = { address, size, version, lowPc: 0, addressBase: 0 };
      this.index({ ...unit, abbreviations: tables.get(table)! }, cursor);
      cursor.at = address + size;
    }
  }

  entryAt(offset: number): DwarfEntry {
    const unit = extentAt(this.units, offset);
    const entry = unit && this.readEntry(unit, new ByteCursor(this.info, offset));
    if (!entry) throw damaged('the program’s debug information refers to nothing');
    return entry;
  }

  /** Where a struct, a pointer type, a typedef or a constant lies, by its full name. */
  named(name: string): number | undefined {
    return this.names.get(name);
  }

  namesStartingWith(prefix: string): string[] {
    return [...this.names.keys()].filter((name) => name.startsWith(prefix));
  }

  functionAt(entry: number): DwarfEntry | undefined {
    const offset = this.functions.get(entry);
    return offset === undefined ? undefined : this.entryAt(offset);
  }

  children({ unit, firstChild }: DwarfEntry): DwarfEntry[] {
    if (firstChild === undefined) return [];
    const cursor = new ByteCursor(this.info, firstChild);
    const children: DwarfEntry[] = [];
    for (let child; (child = this.readEntry(unit, cursor));) {
      children.push(child);
      if (child.firstChild !== undefined) this.skipChildren(unit, cursor);
    }
    return children;
  }

  /** An inlined copy leaves its name and type to the entry that it is a copy of. */
  attribute(entry: DwarfEntry, attribute: number): Value | undefined {
    const origin = entry.attributes.get(Attribute.origin);
    const own = entry.attributes.get(attribute);
    return (
      own ?? (typeof origin === 'number' ? this.entryAt(origin).attributes.get(attribute) : own)
    );
  }

  number(entry: DwarfEntry, attribute: number): number | undefined {
    const value = this.attribute(entry, attribute);
    return typeof value === 'number' ? value : undefined;
  }

  name(entry: DwarfEntry): string {
    return String(this.attribute(entry, Attribute.name) ?? '');
  }

  indexedAddress(unit: DwarfUnit, index: number): number {
    return this.addresses ? wordAt(this.addresses, unit.addressBase + index * 8) : 0;
  }

  private index(unit: DwarfUnit, cursor: ByteCursor): void {
    // Only Go's linker writes this attribute. Other compilers use forms that are not read here.
    const first = unit.abbreviations.get(new ByteCursor(this.info, cursor.at).varint());
    if (!first?.attributes.includes(Attribute.goPackageName)) return;
    const root = this.readEntry(unit, cursor)!;
    if (this.number(root, Attribute.language) !== LANGUAGE_GO) return;
    this.units.push(unit);
    unit.lowPc = this.number(root, Attribute.lowPc) ?? 0;
    unit.addressBase = this.number(root, Attribute.addressBase) ?? 0;
    const packageName = root.attributes.get(Attribute.goPackageName);
    if (packageName) this.packageNames.set(this.name(root), String(packageName));

    while (cursor.at < unit.address + unit.size) {
      const offset = cursor.at;
      const entry = this.readEntry(unit, cursor);
      if (!entry) return;
      const lowPc = entry.attributes.get(Attribute.lowPc);
      if (entry.tag === Tag.variable) this.globals.push(entry);
      else if (entry.tag !== Tag.subprogram) {
        if (!this.names.has(this.name(entry))) this.names.set(this.name(entry), offset);
      } else if (typeof lowPc === 'number') this.functions.set(lowPc, offset);
      if (entry.firstChild !== undefined) this.skipChildren(unit, cursor);
    }
  }

  private readEntry(unit: DwarfUnit, cursor: ByteCursor): DwarfEntry | undefined {
    const abbreviation = this.readAbbreviation(unit, cursor);
    if (!abbreviation) return undefined;
    const { tag, hasChildren, forms } = abbreviation;
    const attributes = new Map<number, Value>();
    abbreviation.attributes.forEach((attribute, i) => {
      attributes.set(attribute, this.readValue(unit, cursor, forms[i]));
    });
    return { tag, attributes, unit, firstChild: hasChildren ? cursor.at : undefined };
  }

  private skipChildren(unit: DwarfUnit, cursor: ByteCursor): void {
    for (let depth = 1; depth > 0;) {
      const abbreviation = this.readAbbreviation(unit, cursor);
      if (!abbreviation) depth--;
      else if (abbreviation.hasChildren) depth++;
      for (const form of abbreviation?.forms ?? []) {
        if (form === Form.string) while (cursor.u8() !== 0);
        else if (form === Form.block1) cursor.at = cursor.u8() + cursor.at;
        else this.readValue(unit, cursor, form);
      }
    }
  }

  private readAbbreviation(unit: DwarfUnit, cursor: ByteCursor): Abbreviation | undefined {
    const code = cursor.varint();
    const abbreviation = unit.abbreviations.get(code);
    if (code !== 0 && !abbreviation) throw damaged('the program’s debug information is garbled');
    return abbreviation;
  }

  private readValue(unit: DwarfUnit, cursor: ByteCursor, form: number): Value {
    switch (form) {
      case Form.data1:
      case Form.flag:
        return cursor.u8();
      case Form.data2:
        return cursor.u16();
      case Form.data4:
      case Form.reference:
      case Form.sectionOffset:
        return cursor.u32();
      case Form.address:
      case Form.data8:
        return cursor.u64();
      case Form.unsigned:
        return cursor.varint();
      case Form.signed:
        return cursor.signedVarint();
      case Form.indexedAddress:
        return this.indexedAddress(unit, cursor.varint());
      case Form.block1:
        return cursor.take(cursor.u8());
      case Form.string: {
        const text = cString(this.info, cursor.at);
        while (cursor.u8() !== 0);
        return text;
      }
      default:
        throw damaged(`the program’s debug information has form ${form}, which Go does not write`);
    }
  }
}

const Form = {
  address: 0x01,
  data2: 0x05,
  data4: 0x06,
  data8: 0x07,
  string: 0x08,
  block1: 0x0a,
  data1: 0x0b,
  flag: 0x0c,
  signed: 0x0d,
  unsigned: 0x0f,
  reference: 0x10,
  sectionOffset: 0x17,
  indexedAddress: 0x1b,
  implicitConstant: 0x21,
};

function readAbbreviations(cursor: ByteCursor): Map<number, Abbreviation> {
  const table = new Map<number, Abbreviation>();
  for (let code; (code = cursor.varint()) !== 0;) {
    const [tag, hasChildren] = [cursor.varint(), cursor.u8() !== 0];
    const abbreviation: Abbreviation = { tag, hasChildren, attributes: [], forms: [] };
    for (;;) {
      const [attribute, form] = [cursor.varint(), cursor.varint()];
      if (attribute === 0) break;
      if (form === Form.implicitConstant) cursor.varint();
      abbreviation.attributes.push(attribute);
      abbreviation.forms.push(form);
    }
    table.set(code, abbreviation);
  }
  return table;
}
