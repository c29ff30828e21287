import { addressesUsedBy } from '../binary/code-references';
import { Attribute, Tag, type DwarfEntry } from '../binary/dwarf';
import type { GoFunction } from '../binary/functions';
import { Locations, type VariablePiece } from '../binary/locations';
import type { Program } from '../binary/program';
import { WORD } from '../read/memory';
import { DwarfTypes } from './dwarf-types';
import { GoType, shortName, type Field } from './go-type';
import type { RuntimeTypes } from './runtime-types';

export interface Variable {
  name: string;
  type: GoType;
  /** The function that declares it, which may have been inlined into the frame's own. */
  function: string;
  entry: DwarfEntry;
}

export interface PlacedVariable extends Variable {
  pieces: VariablePiece[];
}

/** A closure's captured variables are the fields of a struct, after its code pointer. */
export class Closure extends GoType {
  constructor(
    readonly fn: GoFunction,
    name: string,
    fields: Field[],
  ) {
    const size = Math.max(WORD, ...fields.map(({ offset, type }) => offset + type.size));
    super('func', name, size, () => ({ fields }));
  }
}

/** What functions say about types: their variables, their closures and the types in their code. */
export class Scopes {
  readonly types: DwarfTypes | undefined;
  private readonly locations: Locations | undefined;
  private readonly variableLists = new Map<GoFunction, Variable[]>();
  private readonly shortNames = new Map<string, string>();
  private readonly structLists = new Map<string, GoType[]>();
  private readonly closures = new Map<number, Closure | undefined>();

  constructor(
    private readonly program: Program,
    private readonly runtimeTypes: RuntimeTypes,
  ) {
    this.types = program.dwarf && new DwarfTypes(program.dwarf);
    this.locations = program.dwarf && new Locations(program.dwarf);
  }

  short(name: string): string {
    // A function's type arguments are shapes, which say little and can be very long.
    let short = this.shortNames.get(name);
    short ??= shortName(name.replace(/\[.*\]/, '[...]'), this.program.dwarf?.packageNames);
    this.shortNames.set(name, short);
    return short;
  }

  variablesAt(fn: GoFunction, pc: number): PlacedVariable[] {
    const described = this.program.describedPc(pc);
    return this.variables(fn)
      .map((variable) => ({
        ...variable,
        pieces: this.locations?.piecesAt(variable.entry, described) ?? [],
      }))
      .filter(({ pieces }) => pieces.length > 0);
  }

  firstParameter(fn: GoFunction): GoType | undefined {
    return this.variables(fn).find(({ entry }) => entry.tag === Tag.parameter)?.type;
  }

  /** The types that a value of no known type in this function is likely to have. */
  typesUsedBy(fn: GoFunction): GoType[] {
    const inCode = addressesUsedBy(this.program.executable, fn).flatMap(
      (address) => this.runtimeTypes.recognise(address) ?? [],
    );
    return [...this.variables(fn).map(({ type }) => type), ...inCode];
  }

  /** The structs that a function's package declares. */
  structsBeside({ name }: GoFunction): GoType[] {
    const prefix = name.slice(0, name.indexOf('.', name.split('[')[0].lastIndexOf('/') + 1) + 1);
    if (!this.structLists.has(prefix)) {
      const types = this.program.dwarf
        ?.namesStartingWith(prefix)
        .map((full) => this.types!.named(full)!);
      this.structLists.set(prefix, types?.filter(({ kind }) => kind === 'struct') ?? []);
    }
    return this.structLists.get(prefix)!;
  }

  /** Undefined unless a function starts at `code`. */
  closureAt(code: number): Closure | undefined {
    if (!this.closures.has(code)) {
      const fn = this.program.functions.at(code);
      if (!fn) return undefined;
      const name = `func ${this.short(fn.name).replace(/-fm$/, '')}`;
      this.closures.set(
        code,
        fn.entry === code ? new Closure(fn, name, this.captured(fn)) : undefined,
      );
    }
    return this.closures.get(code);
  }

  private captured(fn: GoFunction): Field[] {
    // A method value has no variables. It holds its receiver.
    const method = /^(.*)\.(?:\((\*)(.*)\)|([^.]+))\.[^.]+-fm$/.exec(fn.name);
    if (method) {
      const type = this.types?.named(`${method[2] ?? ''}${method[1]}.${method[3] ?? method[4]}`);
      return type ? [{ name: '', offset: WORD, type }] : [];
    }
    return this.variables(fn).flatMap(({ name, type, entry }) => {
      const offset = entry.attributes.get(Attribute.goClosureOffset);
      return typeof offset === 'number' ? [{ name, offset, type }] : [];
    });
  }

  /** Outer scopes first, so that a value is named by the caller and not by an inlined helper. */
  private variables(fn: GoFunction): Variable[] {
    let variables = this.variableLists.get(fn);
    if (variables) return variables;
    this.variableLists.set(fn, (variables = []));
    const { dwarf } = this.program;
    const root = this.program.describe(fn);
    if (!dwarf || !root) return variables;
    const scopes = [{ scope: root, owner: fn.name }];
    for (const { scope, owner } of scopes) {
      for (const entry of dwarf.children(scope)) {
        if (entry.tag === Tag.block) scopes.push({ scope: entry, owner });
        if (entry.tag === Tag.inlined) scopes.push({ scope: entry, owner: dwarf.name(entry) });
        const isVariable = entry.tag === Tag.variable || entry.tag === Tag.parameter;
        const type = isVariable && this.types?.of(entry);
        // `&x` is the address of an `x` that escaped. The compiler's own names are not Go.
        const name = dwarf
          .name(entry)
          .replace(/^&/, '')
          .replace(/^[~.#].*/, '?');
        if (type) variables.push({ name, type, function: owner, entry });
      }
    }
    return variables;
  }
}
