import type { ElementKind } from '@/lib/model/holders';
import { WORD } from '../read/memory';

/** `unsafe` is a pointer whose target has no known type. */
export type TypeKind = Exclude<ElementKind, 'unknown'> | 'unsafe';

export interface Field {
  name: string;
  offset: number;
  type: GoType;
}

/** The types that a type is made of. */
export interface Parts {
  /** Of a pointer, slice, array, channel or map. */
  element?: GoType;
  key?: GoType;
  fields?: Field[];
  /** Of an array. */
  length?: number;
  /** Of an interface. Its first word is then an itab, and not a type. */
  hasMethods?: boolean;
}

/** A type from the debug information or from the runtime. Parts are read late, as types recurse. */
export class GoType {
  private known: Parts | undefined;

  constructor(
    readonly kind: TypeKind,
    /** As Go prints it, with package names and not import paths. */
    readonly name: string,
    readonly size: number,
    private readonly readParts: () => Parts = () => ({}),
  ) {}

  get parts(): Parts {
    return (this.known ??= this.readParts());
  }

  get element(): GoType {
    return this.parts.element ?? BYTE;
  }

  get key(): GoType {
    return this.parts.key ?? BYTE;
  }

  get fields(): Field[] {
    return this.parts.fields ?? [];
  }

  field(name: string): Field | undefined {
    return this.fields.find((field) => field.name === name);
  }
}

export const BYTE = new GoType('scalar', 'uint8', 1);
export const UNSAFE_POINTER = new GoType('unsafe', 'unsafe.Pointer', WORD);
export const ANY = new GoType('interface', 'interface {}', 2 * WORD);
export const FUNC = new GoType('func', 'func()', WORD);

/** By `abi.Kind`, which starts with the scalars. */
const KINDS: Partial<Record<number, TypeKind>> = {
  17: 'array',
  18: 'channel',
  19: 'func',
  20: 'interface',
  21: 'map',
  22: 'pointer',
  23: 'slice',
  24: 'string',
  25: 'struct',
  26: 'unsafe',
};

export function kindOf(goKind: number): TypeKind {
  return KINDS[goKind] ?? 'scalar';
}

function derived(make: (element: GoType) => GoType): (element: GoType) => GoType {
  const known = new WeakMap<GoType, GoType>();
  return (element) => {
    if (!known.has(element)) known.set(element, make(element));
    return known.get(element)!;
  };
}

export const pointerTo = derived(
  (element) => new GoType('pointer', `*${element.name}`, WORD, () => ({ element })),
);
export const sliceOf = derived(
  (element) => new GoType('slice', `[]${element.name}`, 3 * WORD, () => ({ element })),
);
export const channelOf = derived(
  (element) => new GoType('channel', `chan ${element.name}`, WORD, () => ({ element })),
);

export function mapOf(key: GoType, element: GoType): GoType {
  return new GoType('map', `map[${key.name}]${element.name}`, WORD, () => ({ key, element }));
}

export function structOf(name: string, size: number, fields: Field[]): GoType {
  return new GoType('struct', name, size, () => ({ fields }));
}

export function alignmentOf(type: GoType): number {
  if (type.kind === 'array') return alignmentOf(type.element);
  if (type.kind === 'struct') return Math.max(1, ...type.fields.map((f) => alignmentOf(f.type)));
  return type.name === 'complex64' ? 4 : Math.min(WORD, type.size) || 1;
}

const pointerWordLists = new WeakMap<GoType, number[]>();

/** The indices of the words that the collector treats as pointers. */
export function pointerWords(type: GoType): number[] {
  let words = pointerWordLists.get(type);
  if (!words) {
    // Set first, so that a damaged type that contains itself comes to an end.
    pointerWordLists.set(type, []);
    pointerWordLists.set(type, (words = findPointerWords(type)));
  }
  return words;
}

function findPointerWords(type: GoType): number[] {
  const shifted = (part: GoType, offset: number): number[] =>
    pointerWords(part).map((word) => word + offset / WORD);
  switch (type.kind) {
    case 'scalar':
      return [];
    case 'interface':
      return [1];
    case 'struct':
      return type.fields.flatMap((field) => shifted(field.type, field.offset));
    case 'array': {
      const { element } = type;
      const length = pointerWords(element).length > 0 ? (type.parts.length ?? 0) : 0;
      return Array.from({ length }, (_, i) => shifted(element, i * element.size)).flat();
    }
    default:
      return [0];
  }
}

/** `github.com/alitto/pond/v2.pool` is `pond.pool`, inside type arguments too. */
export function shortName(name: string, packageNames?: Map<string, string>): string {
  if (!name.includes('/')) return name.replaceAll('go.shape.', '');
  return name
    .replaceAll('go.shape.', '')
    .replace(/((?:[\w.~%+-]+\/)+)([\w~%+-]+)\./g, (_, folder: string, last: string) => {
      const path = folder + last;
      const known = packageNames?.get(path) ?? packageNames?.get(path.replaceAll('%2e', '.'));
      const guessed = /^v\d+$/.test(last) ? folder.split('/').at(-2) : last.replace(/%2e.*/, '');
      return `${known ?? guessed}.`;
    });
}
