/**
 * Tells a leak from its look-alikes in a few seconds of trace. Being alive at the end proves
 * nothing. What counts is that goroutines of every age are left at one place, and that old ones do
 * not end.
 */
import { siteOf } from '@/lib/profile/origin';
import type { TraceSummary } from '@/lib/trace/schema';
import { sumOf } from '@/lib/util/collections';
import { waitOf } from '../explain/waits';
import { birthsOf, type Births } from './births';
import { pilesOf, type Pile } from './piles';
import { TRACE } from './thresholds';

/** Why a pile is no finding. */
export type HealthyPileReason = 'turnover' | 'levelled' | 'in-use' | 'stopped';
/** What a `leak` rests on, beyond its growth. */
export type Proof = 'for-ever' | 'senders' | 'backlog';

export interface JudgedPile {
  pile: Pile;
  births: Births;
  outcome: 'leak' | 'suspect' | HealthyPileReason;
  proof?: Proof;
  /** How many old goroutines may have left this place and ended. */
  ends: number;
}

export type LeakingPile = JudgedPile & { outcome: 'leak' | 'suspect' };

export function isFinding(judged: JudgedPile): judged is LeakingPile {
  return judged.outcome === 'leak' || judged.outcome === 'suspect';
}

/** Every pile that is large enough to judge: leaks, then suspects, then the rest, each by size. */
export function judgeTrace(trace: TraceSummary): JudgedPile[] {
  if (trace.durationMs < TRACE.shortestMs) return [];
  const rank = ({ outcome }: JudgedPile): number => ['suspect', 'leak'].indexOf(outcome);
  const worstFirst = (a: JudgedPile, b: JudgedPile): number =>
    rank(b) - rank(a) || b.pile.count - a.pile.count;
  return pilesOf(trace)
    .flatMap((piles) => piles.flatMap((pile) => judge(pile, trace) ?? []).sort(worstFirst)[0] ?? [])
    .sort(worstFirst);
}

function judge(pile: Pile, trace: TraceSummary): JudgedPile | undefined {
  if (pile.count < TRACE.fewest) return undefined;
  const births = birthsOf(pile.born, trace);
  const { old } = births;
  const site = siteOf(pile.frames, 'goroutine', pile.creator);
  if (old < TRACE.fewest || !site || site.origin === 'runtime') return undefined;

  const isParked = pile.parked >= TRACE.parkedShare * old;
  const seen = sumOf(pile.sites, ({ endedOld }) => endedOld) + pile.earlier.endedOld;
  const unnamed = trace.sites.find(({ kind, entry }) => kind === 'earlier' && entry === null);
  // Ends elsewhere in the same function say nothing of a wait that nobody leaves.
  const leavers = isParked ? pile.released + trace.releasedUnseen : Infinity;
  const ends = Math.min(leavers, seen + (unnamed?.endedOld ?? 0));
  const as = (outcome: JudgedPile['outcome'], proof?: Proof): JudgedPile => ({
    ...{ pile, births, ends },
    ...{ outcome, proof },
  });

  const wait = waitOf(pile);
  if (wait === 'nil' || wait === 'forever') {
    if (births.isSteady) return as('leak', 'for-ever');
    return as(wait === 'nil' ? 'suspect' : 'stopped');
  }
  const rare = TRACE.ends.rare * old;
  // Workers, connections and timers idle in other waits. Nothing idles in a send.
  if (wait === 'send' && isParked && pile.released <= rare) {
    const isSure = old >= TRACE.sure.count && births.spanMs >= TRACE.sure.spanMs && ends <= rare;
    if (births.isSteady) return isSure ? as('leak', 'senders') : as('suspect');
    if (old >= TRACE.fewestInBurst) return as('suspect');
  }
  if (ends >= TRACE.ends.common * old) return as('turnover');
  if (!births.isSteady || !births.goesOn) return as('stopped');
  if (pile.inUse >= TRACE.inUseShare * old) return as('in-use');
  if (Math.min(ends, seen) > rare && !stillRises(pile, births, trace)) return as('levelled');
  const hasBacklog = pile.earlier.waiting >= births.perMs * TRACE.backlogMs;
  return hasBacklog && ends <= rare ? as('leak', 'backlog') : as('suspect');
}

/** Under a new load, a count rises until the first goroutines are old enough to end. */
function stillRises({ sites }: Pile, { perMs }: Births, trace: TraceSummary): boolean {
  const { timesMs, durationMs } = trace;
  const from = timesMs.findLastIndex((ms) => ms <= durationMs * (1 - TRACE.tailShare));
  const rise = sumOf(sites, ({ live }) => live.at(-1)! - live[from]);
  return rise >= (perMs * (durationMs - timesMs[from])) / 2;
}
