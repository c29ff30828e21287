import type { ContainerChange } from '@/lib/model/finding-holder';
import type { Container, Holder, HoldersCapture } from '@/lib/model/holders';
import { formatCount, plural } from '@/lib/util/display';
import { pathParts, withoutJoint } from './words';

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

/** The length of each `[]byte` in a cache is the size of an entry, not a number of entries. */
function isBuffer({ kind, elementKind, count }: Container): boolean {
  return kind === 'slice' && elementKind === 'scalar' && count > 1;
}

const objectCounts = new WeakMap<HoldersCapture, Map<string, number>>();

/** The fewest objects at any point of the holder's path past the container. */
function narrowest(holder: Holder, container: Container, capture: HoldersCapture): number {
  let counts = objectCounts.get(capture);
  if (!counts) {
    counts = new Map(capture.holders.map(({ path, objects }) => [path, objects]));
    objectCounts.set(capture, counts);
  }
  let [path, fewest] = ['', Infinity];
  for (const { text } of holder.steps) {
    path += text;
    if (path.length > container.path.length)
      fewest = Math.min(fewest, counts.get(path) ?? Infinity);
  }
  return fewest;
}

/** How many of a container's entries can lead to the holder. */
function branchesOf(holder: Holder, container: Container, capture: HoldersCapture): number {
  const inner = holder.containers.slice(holder.containers.indexOf(container) + 1);
  return Math.min(narrowest(holder, container, capture), ...inner.map(({ count }) => count));
}

/** The containers that multiply the holder. A table of routes is no cause of what one handler holds. */
export function containersBehind(holder: Holder, capture: HoldersCapture): Container[] {
  return holder.containers.filter((each) => branchesOf(holder, each, capture) > 1);
}

/** How many times over an array of fixed size, which is no container, multiplies the holder. */
function arrayFactor({ steps, containers, objects }: Holder): number {
  const inner = containers.findLast((each) => !isBuffer(each));
  let path = '';
  const beyond = steps.filter(({ text }) => (path += text).length > (inner?.path.length ?? 0));
  const indexes = beyond.slice(1).filter(({ kind }) => kind === 'element');
  return indexes.length > 0 ? objects / Math.max(1, inner?.length ?? 1) : 1;
}

/**
 * The container that explains a holder's size. Its objects number about the product of the average
 * lengths along its path, so this is the largest factor: of its growth, or else of its size.
 */
export function containerOf(
  holder: Holder,
  capture: HoldersCapture,
  base?: HoldersCapture,
): ContainerChange | null {
  const all = containersBehind(holder, capture)
    .reverse()
    .map((each) => {
      const [now, before] = [wholeIn(capture, each)!, base && wholeIn(base, each)];
      const size = Math.min(branchesOf(holder, each, capture), averageLength(now));
      return { now, before, size, growth: averageLength(now) / averageLength(before) };
    });
  const [fastest] = all
    .filter(
      ({ now, before, growth }) => base && growth >= LEAST_GROWTH && (before || !isBuffer(now)),
    )
    .sort((a, b) => b.growth - a.growth);
  const inArrays = arrayFactor(holder);
  const [largest] = all
    .filter(({ now, size }) => !isBuffer(now) && size >= inArrays)
    .sort((a, b) => b.size - a.size);
  const chosen = fastest ?? largest;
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
  'context children': ['set', 'child context'],
  timers: ['queue', 'timer'],
  finalizers: ['list', 'finalizer'],
  defers: ['list', 'deferred call'],
  goroutines: ['group', 'goroutine'],
};

/** `a slice that grew from 1,200 to 9,800 entries`, `16 maps with 9,800 entries in all` */
export function containerWords({
  kind,
  count,
  length,
  baseLength,
  elementType,
}: ContainerChange): string {
  const [noun, entry] = NOUNS[kind] ?? [
    kind,
    kind === 'slice' && elementType === 'uint8' ? 'byte' : 'entry',
  ];
  const subject = count > 1 ? plural(count, noun) : `a ${noun}`;
  const entries =
    plural(length, entry, entry === 'entry' ? 'entries' : undefined) + (count > 1 ? ' in all' : '');
  if (baseLength === null) return `${subject} with ${entries}`;
  if (baseLength === length) return `${subject} that stayed at ${entries}`;
  const verb = length > baseLength ? 'grew' : 'shrank';
  return `${subject} that ${verb} from ${formatCount(baseLength)} to ${entries}`;
}

/** As `containerWords`, with the container's name where the path goes on past it. */
export function containerOnPath(path: string, container: ContainerChange): string {
  const own = pathParts(container.key);
  const name = withoutJoint(own.at(-1)!);
  const isPast =
    pathParts(path).length > own.length && /^[\w.]+$/.test(name) && name !== container.kind;
  return (isPast ? `in ${name}, ` : '') + containerWords(container);
}
