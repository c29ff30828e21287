/** Gathers the goroutines that one `go` statement started in a trace, and left at one place. */
import { frameKey, type Frame } from '@/lib/profile/model';
import type { Survivors, TraceSite, TraceSummary } from '@/lib/trace/schema';
import { creatorOf, entryOf, framesOf } from '@/lib/trace/summary';
import { groupBy, sumOf } from '@/lib/util/collections';

export interface Pile {
  /** The creation stacks that feed it, the largest share first. */
  sites: TraceSite[];
  creator?: Frame;
  /** The state and stack of most of them. */
  state: string;
  frames: Frame[];
  count: number;
  parked: number;
  inUse: number;
  released: number;
  longestWaitMs: number;
  born: number[];
  /** Earlier goroutines of the same function: those at the same place, and those that ended old. */
  earlier: { waiting: number; endedOld: number };
}

interface Part {
  site: TraceSite;
  group: Survivors;
}

/**
 * Each entry is one statement's pile at one place, and then its share from each creation stack.
 * A leak may be spread thinly over many callers, or be hidden by a pool that another one starts.
 */
export function pilesOf(trace: TraceSummary): Pile[][] {
  const parts = trace.sites
    .filter(({ kind }) => kind !== 'earlier')
    .flatMap((site) => site.survivors.map((group) => ({ site, group })))
    .sort((a, b) => b.group.count - a.group.count);
  const keyOf = ({ site, group }: Part): string => `${statementKey(trace, site)} ${group.place}`;
  return [...groupBy(parts, keyOf).values()].map((own) => {
    const bySite = [...groupBy(own, ({ site }) => site).values()];
    return [own, ...(bySite.length > 1 ? bySite : [])].map((each) => pileOf(trace, each));
  });
}

function statementKey(trace: TraceSummary, site: TraceSite): string {
  const creator = creatorOf(trace, site);
  return `${site.kind} ${site.entry} ${creator && frameKey(creator)}`;
}

function pileOf(trace: TraceSummary, parts: Part[]): Pile {
  const [{ site, group }] = parts;
  const entry = entryOf(trace, site);
  const frames = framesOf(trace, group.stack);
  const total = (figure: 'count' | 'parked' | 'inUse'): number =>
    sumOf(parts, (part) => part.group[figure]);
  const earlier = trace.sites.find(
    (each) => entry && each.kind === 'earlier' && entryOf(trace, each)?.function === entry.function,
  );
  const waiting = earlier?.survivors.filter(({ place }) => place === group.place) ?? [];
  return {
    sites: [...new Set(parts.map((part) => part.site))],
    creator: creatorOf(trace, site),
    state: group.state,
    frames: frames.length === 0 && entry ? [entry] : frames,
    count: total('count'),
    parked: total('parked'),
    inUse: total('inUse'),
    released: group.released,
    longestWaitMs: Math.max(...parts.map((part) => part.group.longestWaitMs)),
    born: group.born.map((_, slice) => sumOf(parts, (part) => part.group.born[slice] ?? 0)),
    earlier: { waiting: sumOf(waiting, ({ count }) => count), endedOld: earlier?.endedOld ?? 0 },
  };
}
