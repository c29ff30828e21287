/** Which of a trace's piles have one cause. */
import { isApplication, siteOf } from '@/lib/profile/origin';
import type { TraceSite, TraceSummary } from '@/lib/trace/schema';
import { entryOf, framesOf } from '@/lib/trace/summary';
import { groupBy } from '@/lib/util/collections';
import { findingKey } from '../input/catalog';
import { isFinding, type LeakingPile, type JudgedPile } from './judge';
import type { Pile } from './piles';

/** Piles whose sizes are this close may gain one goroutine each from the same requests. */
const SIZE_TOLERANCE = 0.1;
/** A handler starts a dialer, which starts a connection's loops. */
const MOST_ANCESTORS = 2;

/** The key that profiles give the same leak. They go by the stack alone, having no creators. */
export function keyOf({ pile }: JudgedPile): string {
  return findingKey('goroutine', siteOf(pile.frames, 'goroutine')?.frame ?? pile.creator!);
}

const isStandard = ({ frames }: Pile): boolean => !frames.some(isApplication);

/** Whether goroutines that run `entry` start those of `site`, or start their starters. */
function descends(trace: TraceSummary, site: TraceSite, entry: string, steps: number): boolean {
  const parent = framesOf(trace, site.stack).at(-1)?.function;
  if (parent === undefined || parent === entry) return parent === entry;
  return (
    steps > 1 &&
    trace.sites.some(
      (each) =>
        entryOf(trace, each)?.function === parent && descends(trace, each, entry, steps - 1),
    )
  );
}

/** As a connection's two loops do, or the goroutines that net/http runs for a stuck handler. */
function accompanies(trace: TraceSummary, pile: Pile, lead: Pile): boolean {
  if (Math.abs(lead.count - pile.count) > SIZE_TOLERANCE * lead.count) return false;
  if (!isStandard(pile)) return false;
  if (lead.creator && lead.creator.function === pile.creator?.function) return true;
  const entry = entryOf(trace, lead.sites[0])?.function;
  return entry !== undefined && descends(trace, pile.sites[0], entry, MOST_ANCESTORS);
}

/** `judged` is worst first, and so are the causes. Each starts with the pile that leads it. */
export function causesOf(trace: TraceSummary, judged: JudgedPile[]): LeakingPile[][] {
  const byKey = [...groupBy(judged.filter(isFinding), keyOf).values()];
  const ownFirst = byKey.toSorted(([a], [b]) => +isStandard(a.pile) - +isStandard(b.pile));
  const causes: LeakingPile[][] = [];
  for (const same of ownFirst) {
    const [{ pile, outcome }] = same;
    const cause = causes.find(
      ([lead]) =>
        (lead.outcome === 'leak' || outcome !== 'leak') && accompanies(trace, pile, lead.pile),
    );
    if (cause) cause.push(...same);
    else causes.push(same);
  }
  return causes.sort(([a], [b]) => judged.indexOf(a) - judged.indexOf(b));
}
