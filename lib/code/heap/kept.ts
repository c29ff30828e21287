import type { PatternId } from '@/lib/advice';
import { listenerSigns } from '@/lib/advice/listeners';
import type { CodeFact } from '@/lib/model/code';
import { endingFacts } from '../facts/endings';
import {
  conditionOf,
  fact,
  nothingDoes,
  plain,
  quote,
  who,
  whoExactly,
  type CodeReading,
} from '../facts/words';
import { declaredName } from '../go/function-name';
import { assignedTo, calleeOf, declarationAround, lastName } from '../go/shapes';
import { textOf, type Node } from '../go/syntax';
import { elementType, keyType, typeName, typeOf, underlying } from '../go/types';
import { finalizerFaults } from './finalizers';
import { runsOn } from './lifetimes';
import { nameOfContainer, removalsOf, sharedContainer } from './removals';
import type { StoreStatement } from './stores';

const CONTAINERS = {
  map: {
    cause: 'unbounded-map',
    stored: 'inserted into the map',
    removes: 'deletes from',
    removed: 'Entries are deleted',
    title: 'Entries that pile up in the map',
  },
  slice: {
    cause: 'growing-slice',
    stored: 'appended to',
    removes: 'shortens or replaces',
    removed: 'It is shortened or replaced',
    title: 'Entries that pile up in the slice',
  },
  slot: {
    cause: 'stale-slot',
    stored: 'put in a slot of',
    removes: 'clears a slot of',
    removed: 'Slots are cleared',
    title: 'Objects kept in the slots of',
  },
  list: {
    cause: 'growing-list',
    stored: 'linked into',
    removes: 'removes from',
    removed: 'Entries are removed',
    title: 'Entries that pile up in the list',
  },
  channel: {
    cause: 'growing-list',
    stored: 'sent on',
    removes: 'receives from',
    removed: 'It is received from',
    title: 'Values that pile up in the channel',
  },
} as const;
const SUBSCRIBING =
  /^(subscribe|listen|watch|observe|on[A-Z]|add\w*(listener|observer|callback|hook|watcher))/i;

function holdsListeners({
  container,
  closure,
  at,
}: StoreStatement): 'named' | 'likely' | undefined {
  const type = typeOf(container);
  const entries = [keyType(type), elementType(type)];
  const kinds = entries.map((each) => underlying(each)?.kind);
  const isData =
    !closure &&
    /^(string|\[\]byte|byte|u?int\d*|float\d+)$/.test(typeName(entries[1])) &&
    !kinds.includes('ChannelType');
  const elementKind =
    closure || kinds.includes('FunctionType')
      ? 'func'
      : kinds.includes('ChannelType')
        ? 'channel'
        : kinds.includes('InterfaceType')
          ? 'interface'
          : isData
            ? 'scalar'
            : 'pointer';
  if (!isData && SUBSCRIBING.test(declaredName(declarationAround(at)))) return 'named';
  const name = nameOfContainer(container);
  const key = name ? textOf(name) : '';
  return /cache$/i.test(key)
    ? undefined
    : listenerSigns({ key, elementKind, elementType: typeName(entries[1]) });
}

/** The steps that a reader could not guess from the two ends. */
function trailFacts({ cut, closure, through, entered }: StoreStatement): CodeFact[] {
  const facts: CodeFact[] = [];
  if (cut)
    facts.push(
      fact(`${quote(cut)} takes a part of this memory, which keeps all of it alive.`, cut),
    );
  if (closure) {
    const what =
      closure.kind === 'FunctionLiteral'
        ? 'A function literal'
        : `The method value ${quote(closure)}`;
    facts.push(fact(`${what} refers to it.`, closure));
  }
  if (through)
    facts.push(
      fact(
        `The value is passed to ${quote(calleeOf(through))}, whose result may refer to it. The steps after this one are a guess.`,
        through,
      ),
    );
  if (entered.length > 0)
    facts.push(fact(`${who(entered[0])} passes it to ${quote(calleeOf(entered[0]))}.`, entered[0]));
  return facts;
}

/** `q = q[1:]` and `q = q[:n]` leave the dropped entries in the array. */
function reslices(place: Node): boolean {
  const value = assignedTo(place)?.node;
  return value?.kind === 'SliceExpr' && textOf(value.children[0]) === textOf(place);
}

function readContainer(store: StoreStatement, kind: keyof typeof CONTAINERS): CodeReading {
  const { container, at, cut } = store;
  const words = CONTAINERS[kind];
  const condition = conditionOf(at);
  const shared = sharedContainer(container);
  const alias = shared ? `, which is ${quote(shared)},` : '';
  const facts = [
    ...trailFacts(store),
    fact(
      `The value is ${words.stored} ${quote(container)}${alias} in ${who(at)}${condition ? `, ${condition}` : ''}.`,
      at,
    ),
  ];
  const removals = removalsOf(store);
  const places = removals?.places ?? [];
  const isReplaced =
    kind !== 'slice' && places.some((place) => place.kind !== 'IndexExpr' && assignedTo(place));
  const removed = isReplaced ? `${words.removed}, or it is replaced,` : words.removed;
  if (places.length > 0) facts.push(...endingFacts(removed, places, at));
  else if (removals)
    facts.push(nothingDoes(`${words.removes} ${quote(container)}`, at, removals.exits));

  const isInMap =
    kind === 'slice' && container.kind === 'IndexExpr' && !!keyType(typeOf(container.children[0]));
  const listeners = kind === 'map' || kind === 'slice' ? holdsListeners(store) : undefined;
  const likely: PatternId[] = [
    ...(cut ? ['subslice-retention' as const] : []),
    ...(listeners ? ['listener-not-removed' as const] : []),
    ...(listeners === 'named' ? [] : [words.cause]),
    // A slice in a map grows by new keys as well as by appends.
    ...(isInMap && !listeners ? ['unbounded-map' as const] : []),
    ...(kind === 'slice' && !listeners && places.some(reslices) ? ['stale-slot' as const] : []),
  ];
  const name = `"${textOf(nameOfContainer(shared ?? container) ?? container)}"`;
  const title = cut
    ? `Large arrays kept by small slices in ${name}`
    : listeners === 'named'
      ? `Listeners that pile up in ${name}`
      : `${CONTAINERS[isInMap ? 'map' : kind].title} ${name}`;
  if (store.lasts === 'long') return { facts, likely, title, isComplete: true };
  const doubt = fact(`${quote(container)} may be one of many, each kept by something else.`);
  return { facts: [...facts, doubt], likely, isGuess: true };
}

export function readStore(store: StoreStatement): CodeReading {
  const { kind, at, container } = store;
  const said = (text: string): CodeFact[] => [...trailFacts(store), fact(text, at)];
  switch (kind) {
    case 'defer':
      return {
        title: 'Objects kept by deferred calls',
        facts: said(
          `${quote(at)} refers to it from inside a loop, and runs only when ${whoExactly(at)} returns.`,
        ),
        likely: ['defer-in-loop'],
        isComplete: runsOn(container),
      };
    case 'finalizer': {
      const faults = finalizerFaults(at);
      const facts = [
        ...said(
          `${who(at)} sets a finalizer on ${quote(container)}, which is not freed until the finalizer has run.`,
        ),
        ...faults,
      ];
      return {
        title: 'Objects with finalizers that stay in memory',
        facts,
        likely: ['finalizer'],
        isComplete: faults.length > 0,
      };
    }
    case 'timer':
      return {
        facts: said('`time.AfterFunc` keeps that function until the timer fires or is stopped.'),
        likely: ['timer-pileup'],
      };
    case 'call':
      return {
        facts: said(
          `The value is passed to ${quote(calleeOf(at))}, whose source Leakscope did not read. That function may be keeping the value.`,
        ),
        likely: [
          ...(store.cut ? ['subslice-retention' as const] : []),
          ...(SUBSCRIBING.test(lastName(calleeOf(at))) ? ['listener-not-removed' as const] : []),
        ],
      };
    case 'variable':
      return {
        facts: said(
          `The value is assigned to ${quote(container)} in ${who(at)}, and lives as long as ${container.kind === 'SelectorExpr' ? quote(container.children[0]) : plain(container)} keeps it.`,
        ),
      };
    default:
      return readContainer(store, kind);
  }
}
