import type { Diagnosis, PatternId } from '@/lib/advice';
import { listenerSigns } from '@/lib/advice/listeners';
import type { ContainerChange } from '@/lib/model/finding-holder';
import type { ContainerKind, Holder, RootKind } from '@/lib/model/holders';
import type { Finding } from '@/lib/model/report';
import type { Choice } from './choose';
import type { Share } from './shares';
import { sumOf } from '@/lib/util/collections';

/** The runtime or the standard library keeps these. Whatever lies beyond one, it is the cause. */
const MECHANISMS: Partial<Record<ContainerKind, PatternId>> = {
  'context children': 'context-not-cancelled',
  timers: 'timer-pileup',
  finalizers: 'finalizer',
  defers: 'defer-in-loop',
};
const ROOTS: Partial<Record<RootKind, PatternId>> = {
  timer: 'timer-pileup',
  finalizer: 'finalizer',
};
const COLLECTIONS: Partial<Record<ContainerKind, PatternId>> = {
  map: 'unbounded-map',
  'sync.Map': 'unbounded-map',
  tree: 'unbounded-map',
  slice: 'growing-slice',
  list: 'growing-list',
  channel: 'growing-list',
};

export function isCollection(kind: ContainerKind): boolean {
  return kind in COLLECTIONS;
}

/** These only say how memory is kept, which a holder shows better than a stack can. */
const REPLACEABLE = new Set<PatternId>([
  'retained-objects',
  'listener-not-removed',
  'subslice-retention',
  'stale-slot',
  ...Object.values(COLLECTIONS),
]);

/** What was seen, where the holder's shape names one pattern. */
const TITLES: Partial<Record<PatternId, string>> = {
  'unbounded-map': 'A map that keeps growing',
  'growing-slice': 'A slice that keeps growing',
  'growing-list': 'A list or queue that keeps growing',
  'listener-not-removed': 'Listeners that pile up',
  'subslice-retention': 'Large arrays kept by small slices',
  'stale-slot': "Entries left outside a slice's length",
  'context-chain': 'A chain of contexts that keeps growing',
  'context-not-cancelled': 'Child contexts that pile up',
  'timer-pileup': 'Timers that pile up',
  'defer-in-loop': 'Deferred calls that pile up',
  finalizer: 'Objects kept by finalizers',
  'stuck-goroutines': 'Memory kept by goroutines',
};

/** The step to the part of a slice's array that the slice no longer covers. */
const OUTSIDE_LENGTH = '[outside len]';
/** A slice of this size may well have been appended to. */
const LARGE_ENTRY_BYTES = 256 * 1024;

/** In a set such as `map[chan T]bool`, the keys are the entries. */
function entriesOf(container: ContainerChange, { key, type }: Holder): ContainerChange {
  if (!key.startsWith(`${container.key}[key]`)) return container;
  const isEntry = key === `${container.key}[key]`;
  const elementKind = !isEntry
    ? 'pointer'
    : /^(?:<-)?chan\b/.test(type)
      ? 'channel'
      : type === 'string'
        ? 'string'
        : 'pointer';
  return { ...container, elementKind, elementType: isEntry ? type : '' };
}

/** The arrays that the share's slices keep alive, where those are most of it and mostly unused. */
export function pinnedIn({ holders, bytes }: Share): Holder['pinned'] {
  const all = holders.flatMap(({ pinned }) => pinned ?? []);
  const [usedBytes, arrayBytes] = [sumOf(all, (p) => p.usedBytes), sumOf(all, (p) => p.arrayBytes)];
  return arrayBytes - usedBytes > bytes / 2 ? { usedBytes, arrayBytes } : null;
}

function isContextChain({ kind, key }: ContainerChange): boolean {
  return (kind === 'list' || kind === 'tree') && /\(\*context\.\w+\)$/.test(key);
}

/** One capture cannot tell whether there are more of a few large entries, or each is larger. */
export function mayGrowWithin({ levels, container, holders, bytes }: Share): boolean {
  const inner = holders[0].containers.at(-1);
  const endsInSlices = inner?.kind === 'slice' && inner.key !== container?.key;
  return (
    levels.length === 1 &&
    !!container &&
    endsInSlices &&
    bytes / container.length >= LARGE_ENTRY_BYTES
  );
}

/** The likeliest first. Empty where the path shows no known shape. */
function patternsOf(share: Share): PatternId[] {
  const { container, holders } = share;
  const mechanism = container ? MECHANISMS[container.kind] : ROOTS[holders[0].root];
  if (mechanism) return [mechanism];
  if (container?.kind === 'goroutines') return ['stuck-goroutines'];
  if (pinnedIn(share)) return ['subslice-retention'];
  if (container && isContextChain(container)) return ['context-chain'];
  if (holders[0].key.includes(OUTSIDE_LENGTH)) return ['stale-slot'];
  const collection = container && COLLECTIONS[container.kind];
  if (!collection) return [];
  if (mayGrowWithin(share)) return [collection, 'growing-slice'];
  const listeners =
    container.kind === 'channel' ? undefined : listenerSigns(entriesOf(container, holders[0]));
  if (listeners === 'named') return ['listener-not-removed'];
  return listeners ? ['listener-not-removed', collection] : [collection];
}

/** The finding's diagnosis, made exact by its holder. */
export function refineDiagnosis(finding: Finding, { share, rivals }: Choice): Partial<Diagnosis> {
  const { pattern, candidates } = finding;
  const own = patternsOf(share);
  const [{ shared, containers }] = share.holders;
  // A stack through `context.WithTimeout` says more than the timer that it made. But where only
  // the program's own collection holds such a value, the collection is at fault.
  const isContradicted =
    Object.values(MECHANISMS).includes(pattern) &&
    own[0] !== pattern &&
    !shared &&
    !containers.some(({ kind }) => MECHANISMS[kind]);
  if (own.length === 0 || !(REPLACEABLE.has(pattern) || isContradicted)) {
    // Candidates that leave the pattern out are finer forms of it, such as a ticker or an AfterFunc.
    return own[0] === pattern && candidates.includes(pattern) ? { candidates: [] } : {};
  }
  const all = [...new Set([...own, ...rivals.flatMap(patternsOf)])];
  const isAfterFunc =
    all.join() === 'timer-pileup' && share.holders[0].steps.some(({ kind }) => kind === 'closure');
  const causes: PatternId[] = isAfterFunc ? ['afterfunc-not-stopped'] : all;
  return {
    pattern: own[0],
    candidates: causes.join() === own[0] ? [] : causes,
    ...(all.length === 1 && TITLES[own[0]] && { title: TITLES[own[0]] }),
    // What the stacks left open is now answered.
    seen: [],
    knownStack: undefined,
  };
}
