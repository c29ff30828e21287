import type { ContainerKind, PathStep } from '@/lib/model/holders';
import type { Layout } from '../binary/layout';
import { WORD } from '../read/memory';
import { ANY, GoType, pointerTo, structOf, UNSAFE_POINTER } from '../types/go-type';
import { Closure } from '../types/scopes';

/**
 * How a pointer is followed. Most go by their type's kind. The rest:
 * - `whole`: a pointer that stands for its whole object, whatever size its type has;
 * - `unsafe`: to an object whose type must be inferred;
 * - `words`: to a range of a stack or of globals that no variable describes;
 * - `opaque`: to memory that gets no names, such as the runtime's own.
 */
export type Route =
  | ('pointer' | 'slice' | 'string' | 'map' | 'channel' | 'func' | 'interface' | 'array')
  | ('syncMap' | 'pool' | 'list' | 'defers' | 'whole' | 'unsafe' | 'words' | 'opaque');

/** A place in a value where a pointer lies, and the steps that lead to it. */
export class PointerSlot {
  /** Tells it from the other ways on from a path. */
  readonly key: string;
  container: ContainerKind | undefined;
  guess = false;
  /** For an array: its elements' slots, how many there are, and the words between them. */
  repeated: { slots: PointerSlot[]; length: number; stride: number } | undefined;
  /** For an interface or a func: what it turns into, by its type's or its code's address. */
  resolved: Map<number, PointerSlot> | undefined;

  constructor(
    readonly route: Route,
    readonly type: GoType,
    readonly steps: PathStep[],
    readonly word: number = 0,
  ) {
    this.key = `${textOf(steps)} ${route} ${type.name}`;
  }
}

export const ELEMENT: PathStep = { kind: 'element', text: '[]' };
export const KEY: PathStep = { kind: 'key', text: '[key]' };

export function textOf(steps: PathStep[]): string {
  return steps.map(({ text }) => text).join('');
}

export function typeStep({ name }: GoType): PathStep {
  return { kind: 'type', text: `.(${name})` };
}

/** Their fields are how they work, and not part of the path that a programmer would write. */
const TRANSPARENT = /^(atomic\.(Value|Pointer\[.*)|sync\.(Map|readOnly|entry))$/;
/** Through these, anything leads to every goroutine. */
const SCHEDULER = /^runtime\.(g|m|p|sudog|timers)$/;
const MAX_NESTING = 100;

/** Lists where the pointers are in a value of each type. */
export class Slots {
  private readonly lists = new Map<PathStep | undefined, Map<GoType, PointerSlot[]>>();

  constructor(private readonly layout: Layout) {}

  of(type: GoType, step?: PathStep): PointerSlot[] {
    let lists = this.lists.get(step);
    if (!lists) this.lists.set(step, (lists = new Map()));
    let slots = lists.get(type);
    if (!slots) lists.set(type, (slots = this.list(type, step ? [step] : [])));
    return slots;
  }

  list(type: GoType, steps: PathStep[], word: number = 0, nesting: number = 0): PointerSlot[] {
    if (nesting > MAX_NESTING || type.size < WORD || !Number.isInteger(word)) return [];
    if (type.kind === 'struct' || type instanceof Closure) {
      return this.ofStruct(type, steps, word, nesting);
    }
    switch (type.kind) {
      case 'scalar':
        return [];
      case 'array': {
        const slots = this.list(type.element, [...steps, ELEMENT], 0, nesting + 1);
        const length = Math.floor(type.size / type.element.size);
        const slot = new PointerSlot('array', type, steps, word);
        slot.repeated = { slots, length, stride: type.element.size / WORD };
        return slots.length > 0 ? [slot] : [];
      }
      case 'pointer':
        return [this.ofPointer(type, steps, word)];
      default:
        return [new PointerSlot(type.kind, type, steps, word)];
    }
  }

  private ofPointer(type: GoType, steps: PathStep[], word: number): PointerSlot {
    const { element } = type;
    if (SCHEDULER.test(element.name)) return new PointerSlot('opaque', type, steps, word);
    if (element.name === 'runtime.hchan')
      return new PointerSlot('unsafe', UNSAFE_POINTER, steps, word);
    const timer = this.layout['timeTimer.timer'];
    if (timer < 0 || !/^time\.(Timer|Ticker)$/.test(element.name)) {
      return new PointerSlot('pointer', type, steps, word);
    }
    // Since Go 1.23 the runtime's timer follows the public fields.
    const argument = { name: '', offset: timer + this.layout['timer.arg'], type: ANY };
    const whole = structOf(element.name, timer + this.layout.timer, [...element.fields, argument]);
    return new PointerSlot('pointer', pointerTo(whole), steps, word);
  }

  private ofStruct(type: GoType, steps: PathStep[], word: number, nesting: number): PointerSlot[] {
    const container = (route: Route, kind: ContainerKind, offset: number, as = type): PointerSlot =>
      Object.assign(new PointerSlot(route, as, steps, word + offset / WORD), { container: kind });

    if (type.name.startsWith('atomic.Pointer[')) {
      // Its first field is `[0]*T`, and its last the pointer.
      const target = type.fields[0]?.type.element;
      if (target?.kind === 'pointer') return [this.ofPointer(target, steps, word)];
    }
    const trie = type.name === 'sync.Map' ? type.field('m') : undefined;
    const root = trie?.type.field('root');
    if (trie && root) return [container('syncMap', 'sync.Map', trie.offset + root.offset)];
    if (type.name === 'list.List' && type.field('root')?.type.field('Value')) {
      return [container('list', 'list', 0)];
    }

    return type.fields.flatMap(({ name, offset, type: fieldType }) => {
      if (offset + fieldType.size > type.size) return [];
      if (type.name === 'sync.Pool' && (name === 'local' || name === 'victim')) {
        return [container('pool', 'sync.Pool', offset)];
      }
      // The list's own turn follows these, so that a map of its elements does not read as a chain.
      if (type.name === 'list.Element' && (name === 'next' || name === 'prev')) return [];
      const named = name && !TRANSPARENT.test(type.name);
      const path: PathStep[] = named ? [...steps, { kind: 'field', text: `.${name}` }] : steps;
      const slots = this.list(fieldType, path, word + offset / WORD, nesting + 1);
      if (fieldType.kind === 'map' && slots.length > 0) {
        if (type.name === 'context.cancelCtx') slots[0].container = 'context children';
        else if (TRANSPARENT.test(type.name)) slots[0].container = 'sync.Map';
      }
      return slots;
    });
  }
}

/** A pointer that Go does not show: to the copy of a value in an interface, or to a closure. */
export function hiddenPointerTo(element: GoType): GoType {
  return new GoType('pointer', element.name, WORD, () => ({ element }));
}
