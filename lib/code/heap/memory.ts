import type { Finding } from '@/lib/model/report';
import { fact, listed, quote, type CodeReading } from '../facts/words';
import type { Stack } from '../go/origins';
import { callAt, startingOnLine, type FrameInCode } from '../go/places';
import { textOf } from '../go/syntax';
import { loopAround } from '../go/loops';
import { calleeOf } from '../go/shapes';
import { allocationsAt } from './allocations';
import { readStore } from './kept';
import { readMechanism } from './mechanisms';
import { nameOfContainer } from './removals';
import { storesOf, type StoreStatement } from './stores';

/** No branch is ruled out on the way, so with each call that is entered the path is less likely to be taken. */
const MOST_SURE_CALLS = 2;

const isFar = ({ entered }: StoreStatement): boolean => entered.length > MOST_SURE_CALLS;

/** Lower is likelier to be what keeps the memory. */
function doubtOf(store: StoreStatement): number {
  const { kind, lasts, through } = store;
  const own =
    kind === 'variable' ? 4 : kind === 'call' ? 3 : kind === 'slot' || kind === 'channel' ? 1 : 0;
  return own + (lasts === 'long' ? 0 : 3) + (through ? 2 : 0) + (isFar(store) ? 5 : 0);
}

function isOnPath(store: StoreStatement, path: string): boolean {
  const name = nameOfContainer(store.container);
  return !!name && path.split(/[^\p{L}\d_]+/u).includes(textOf(name));
}

/** `site` is the deepest frame whose code was read. */
export function readMemory(
  { holder, candidates = [], site: blamed }: Finding,
  site: FrameInCode,
  stack: Stack,
): CodeReading | undefined {
  const call = callAt(site);
  const mechanism = call && readMechanism(call);
  if (mechanism) return mechanism;
  const deferred = startingOnLine(site).find(({ kind }) => kind === 'DeferStatement');
  const loop = deferred && loopAround(deferred);
  if (loop)
    return readStore({
      kind: 'defer',
      at: deferred,
      container: loop,
      lasts: 'long',
      entered: [],
      steps: 0,
    });

  // The detector offers a pinned array only for large objects.
  const areSmall = candidates.includes('stale-slot') && !candidates.includes('subslice-retention');
  const stores = storesOf(allocationsAt(site), stack)
    .filter(
      (store) =>
        store.lasts !== 'call' && (!holder || holder.guess || isOnPath(store, holder.path)),
    )
    .map((store) => (areSmall ? { ...store, cut: undefined } : store))
    .sort((a, b) => doubtOf(a) - doubtOf(b) || a.steps - b.steps);
  const [best] = stores;
  if (!best) return undefined;
  const reading = readStore(best);
  // The function that allocates was not read, and may keep the memory itself.
  const isBeyond = site.frame.function !== blamed?.function;
  if (isBeyond)
    reading.facts.unshift(
      fact(
        `The next steps are a guess. They assume that the memory is part of what ${quote(calleeOf(call!))} returns:`,
        call,
      ),
    );
  const nameOf = (store: StoreStatement): unknown =>
    nameOfContainer(store.container) ?? store.container;
  const rivals = stores.filter(
    (store) => doubtOf(store) <= doubtOf(best) + 1 && nameOf(store) !== nameOf(best),
  );
  if (isFar(best))
    reading.facts.push(
      fact(`That is ${best.entered.length} calls away, on a path that may not be taken.`),
    );
  if (best.through || isBeyond || isFar(best))
    return { facts: reading.facts, likely: reading.likely, isGuess: reading.isGuess };
  if (rivals.length === 0) return reading;
  const names = listed(
    rivals.map((store) =>
      quote(store.kind === 'defer' || store.kind === 'finalizer' ? store.at : store.container),
    ),
  );
  return {
    facts: [
      ...reading.facts,
      fact(
        `The value also reaches ${names}. The code does not show which of these keeps it longest.`,
        rivals[0].at,
      ),
    ],
    likely: [reading, ...rivals.map(readStore)].flatMap(({ likely }) => likely ?? []),
    isComplete: reading.isComplete,
    isGuess: reading.isGuess,
    title: rivals.every(({ kind }) => kind === best.kind)
      ? reading.title?.replace(/ the (\w+) \S+$/, ' $1s')
      : undefined,
  };
}
