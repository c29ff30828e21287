/** The table of a trace's creation stacks. */
import type { Frame } from '@/lib/profile/model';
import { siteOf } from '@/lib/profile/origin';
import { groupBy } from '@/lib/util/collections';
import type { TraceSite, TraceSummary } from './schema';
import { creatorOf, entryOf, framesOf } from './summary';
import { wakerOf } from './words';

export const TRACE_ORDERS = ['change', 'started', 'ended', 'alive', 'lifetime'] as const;
export type TraceOrder = (typeof TRACE_ORDERS)[number];

export interface TraceRow extends Pick<TraceSite, 'kind' | 'started' | 'ended' | 'alive'> {
  /** Its place among the summary's sites. */
  key: number;
  entry: Frame | null;
  creator: Frame | null;
  /** What tells its creation stack from others with the same creator. */
  via: Frame | null;
  lifetimes: TraceSite['lifetimes'];
  /** The largest group of survivors. */
  survivors: { state: string; frame: Frame | null; count: number } | null;
  lastWake: { by: NonNullable<TraceSite['lastWake']>['by']; frame: Frame | null } | null;
}

export function traceRows(trace: TraceSummary): TraceRow[] {
  const twins = groupBy(trace.sites, (site) => `${site.entry} ${trace.stacks[site.stack][0]}`);
  const vias = new Map([...twins.values()].flatMap((sites) => distinguish(trace, sites)));
  return trace.sites.map((site, key) => {
    const { kind, started, ended, alive, lifetimes, lastWake } = site;
    const group = site.survivors.at(0);
    const place = group && siteOf(framesOf(trace, group.stack), 'goroutine');
    const [creator, via] = [creatorOf(trace, site), vias.get(site)];
    return {
      ...{ key, kind, started, ended, alive, lifetimes },
      entry: entryOf(trace, site) ?? null,
      creator: creator ?? null,
      via: via && via !== creator ? via : null,
      survivors: group
        ? { state: group.state, frame: place?.frame ?? null, count: group.count }
        : null,
      lastWake: lastWake && {
        by: lastWake.by,
        frame: wakerOf(framesOf(trace, lastWake.stack)) ?? null,
      },
    };
  });
}

/** For each of one statement's creation stacks, the innermost frame that fewest others have. */
function distinguish(trace: TraceSummary, sites: TraceSite[]): [TraceSite, Frame | undefined][] {
  if (sites.length < 2) return [];
  const owners = new Map<number, number>();
  for (const { stack } of sites) {
    for (const id of new Set(trace.stacks[stack])) owners.set(id, (owners.get(id) ?? 0) + 1);
  }
  return sites.map((site) => {
    const [rarest] = trace.stacks[site.stack].toSorted((a, b) => owners.get(a)! - owners.get(b)!);
    return [site, trace.frames[rarest]];
  });
}

const FIGURES: Record<TraceOrder, (row: TraceRow) => number> = {
  // A loss ranks with a gain, since earlier goroutines that end explain new ones that have not yet.
  change: ({ started, ended }) => Math.abs(started - ended),
  started: ({ started }) => started,
  ended: ({ ended }) => ended,
  alive: ({ alive }) => alive,
  lifetime: ({ lifetimes }) => lifetimes?.medianMs ?? -1,
};

/** Those of the collector, and of the tracer itself. */
function isRuntimes({ entry, creator }: TraceRow): boolean {
  return !!entry && [entry, creator ?? entry].every((frame) => /^runtime[./]/.test(frame.function));
}

/** Largest first. By change, the runtime's own goroutines come last. */
export function sortTraceRows<Row extends TraceRow>(rows: Row[], order: TraceOrder): Row[] {
  const figure = FIGURES[order];
  const isLast = (row: Row): number => Number(order === 'change' && isRuntimes(row));
  return rows.toSorted(
    (a, b) =>
      isLast(a) - isLast(b) || figure(b) - figure(a) || b.started + b.alive - a.started - a.alive,
  );
}
