import type { ContainerChange } from '@/lib/model/finding-holder';
import type { Container, Holder, HoldersCapture } from '@/lib/model/holders';
import { formatCount, plural } from '@/lib/util/display';

/** Average lengths that differ by less than this factor have not grown. */
const LEAST_GROWTH = 1.02;

const indexes = new WeakMap<HoldersCapture, Map<string, Container>>();

/** The container added up with those whose paths differ from its own only by repeats. */
function wholeIn(capture: HoldersCapture, { kind, key }: Container): Container | undefined {
  let index = indexes.get(capture);
  if (!index) {
    indexes.set(capture, (index = new Map()));
    const all = capture.holders.flatMap(({ containers }) => containers);
    for (const own of new Map(all.map((each) => [`${each.kind} ${each.path}`, each])).values()) {
      const { count = 0, length = 0 } = index.get(`${own.kind} ${own.key}`) ?? {};
      const sum = { ...own, count: count + own.count, length: length + own.length };
      index.set(`${own.kind} ${own.key}`, sum);
    }
  }
  return index.get(`${kind} ${key}`);
}

function averageLength(container: Container | undefined): number {
  return container ? Math.max(1, container.length / Math.max(1, container.count)) : 1;
}

/**
 * The container that explains a holder's size. Its objects number about the product of the average
 * lengths along its path, so this is the largest factor: of its growth, or else of its size.
 */
export function containerOf(
  { containers }: Holder,
  capture: HoldersCapture,
  base?: HoldersCapture,
): ContainerChange | null {
  const all = containers.map((each) => {
    const [now, before] = [wholeIn(capture, each)!, base && wholeIn(base, each)];
    return {
      now,
      before,
      size: averageLength(now),
      growth: averageLength(now) / averageLength(before),
    };
  });
  // The length of each `[]byte` in a cache is the size of an entry, not a number of entries.
  const collections = all.filter(
    ({ now }) => now.elementKind !== 'scalar' || now.kind !== 'slice' || now.count === 1,
  );
  const grown = all.filter(
    (each) => base && each.growth >= LEAST_GROWTH && (each.before || collections.includes(each)),
  );
  const [chosen] =
    grown.length > 0
      ? grown.sort((a, b) => b.growth - a.growth)
      : collections.sort((a, b) => b.size - a.size);
  return chosen ? containerChange(chosen.now, capture, base) : null;
}

/** `container` is one of `capture`'s. */
export function containerChange(
  container: Container,
  capture: HoldersCapture,
  base?: HoldersCapture,
): ContainerChange {
  const { kind, key, count, length, elementKind, elementType } = wholeIn(capture, container)!;
  const baseLength = (base && wholeIn(base, container)?.length) ?? null;
  return { kind, key, count, length, baseLength, elementKind, elementType };
}

/** The noun for a container, and for one of its entries. */
const NOUNS: Partial<Record<Container['kind'], [container: string, entry: string]>> = {
  list: ['linked list', 'entry'],
  'context children': ['context', 'child'],
  timers: ['timer queue', 'timer'],
  finalizers: ['finalizer list', 'finalizer'],
  defers: ['goroutine', 'deferred call'],
  goroutines: ['group', 'goroutine'],
};
const PLURALS = new Map([
  ['entry', 'entries'],
  ['child', 'children'],
]);

/** `a slice that grew from 1,200 to 9,800 entries`, `16 maps with 9,800 entries in all` */
export function containerWords({ kind, count, length, baseLength }: ContainerChange): string {
  const [noun, entry] = NOUNS[kind] ?? [kind, 'entry'];
  const subject = count > 1 ? plural(count, noun) : `a ${noun}`;
  const entries = plural(length, entry, PLURALS.get(entry)) + (count > 1 ? ' in all' : '');
  if (baseLength === null) return `${subject} with ${entries}`;
  if (baseLength === length) return `${subject} that stayed at ${entries}`;
  const verb = length > baseLength ? 'grew' : 'shrank';
  return `${subject} that ${verb} from ${formatCount(baseLength)} to ${entries}`;
}
