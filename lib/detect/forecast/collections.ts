import type { Digest } from '../input/digest';
import { seriesOf, span, type Series } from '../trend/series';
import { gain, lastPart, metric, seriesFrom, total, type DigestFigure } from './figures';
import { FORCED_GC_MS, TUNING } from './tuning';

/** A snapshot that is the first to show a collection, and the one before it. */
interface Change {
  before: Digest;
  after: Digest;
  /** Whether `before` only repeated an earlier snapshot, so that cycles outlast the interval. */
  isSlow: boolean;
}

function changesOf(digests: Digest[], counter: DigestFigure): Change[] {
  const own = digests.filter((each) => counter(each) !== undefined);
  return own.flatMap((after, i) => {
    const before = own[i - 1];
    if (!before || before.at === after.at || counter(before) === counter(after)) return [];
    return { before, after, isSlow: i > 1 && counter(own[i - 2]) === counter(before) };
  });
}

/** Midway through the time in which the last collection can have happened. */
function collectedAt({ before, after }: Change, collections: number): number {
  if (after.metrics.uptime_seconds !== undefined) return after.at; // A line of gctrace.
  return after.at - Math.min((after.at - before.at) / Math.max(1, collections), FORCED_GC_MS) / 2;
}

function collectionsIn({ before, after }: Change): number {
  return (after.metrics.gc_count ?? 1) - (before.metrics.gc_count ?? 0);
}

/** For a figure that only a collection changes: one point for each, at the collection's time. */
export function byCollection(digests: Digest[], figure: DigestFigure): Series {
  const changes = changesOf(digests, (each) => {
    const value = figure(each);
    return value === undefined ? undefined : (each.metrics.gc_count ?? value);
  });
  return seriesOf(
    changes.map((change) => collectedAt(change, collectionsIn(change))),
    changes.map(({ after }) => figure(after)!),
  );
}

/**
 * A total of the heap profiles. The runtime publishes a collection's profile only when the next
 * one ends, so each point is dated a cycle earlier still.
 */
export function byProfiledCollection(
  digests: Digest[],
  type: 'inuse_space' | 'alloc_space',
): Series {
  const [live, allocated] = [total('heap', 'inuse_space'), total('heap', 'alloc_space')];
  const t: number[] = [];
  const y: number[] = [];
  let previous = -Infinity;
  for (const change of changesOf(digests, (each) => allocated(each) ?? live(each))) {
    const { before, after, isSlow } = change;
    // At the default GOGC, a cycle allocates as much as is live.
    const collections = isSlow
      ? 1
      : Math.max(1, (allocated(after)! - allocated(before)!) / live(after)! || 1);
    const at = collectedAt(change, collections);
    const cycle =
      isSlow && previous > -Infinity ? at - previous : (after.at - before.at) / collections;
    const value = total('heap', type)(after);
    const time = at - Math.min(cycle, FORCED_GC_MS);
    if (value !== undefined && !(time <= t.at(-1)!)) {
      t.push(time);
      y.push(value);
    }
    previous = at;
  }
  return seriesOf(t, y);
}

/**
 * The live heap from MemStats alone, whatever sets the goal. Between two snapshots the process
 * allocates the rest of one cycle, and n cycles' headroom h less what is left of the last:
 * allocated = left before + n * h - left after. The live heap is the goal less h.
 */
export function liveFromCycles(digests: Digest[]): Series {
  const changes = changesOf(digests, ({ metrics }) =>
    metrics.total_alloc_bytes && metrics.heap_goal_bytes && metrics.heap_alloc_bytes
      ? metrics.gc_count
      : undefined,
  );
  const left = ({ metrics }: Digest): number =>
    metrics.heap_goal_bytes! - metrics.heap_alloc_bytes!;
  return seriesOf(
    changes.map((change) => collectedAt(change, collectionsIn(change))),
    changes.map((change) => {
      const { before, after } = change;
      const allocated = after.metrics.total_alloc_bytes! - before.metrics.total_alloc_bytes!;
      const headroom = (allocated - left(before) + left(after)) / collectionsIn(change);
      return after.metrics.heap_goal_bytes! - Math.max(headroom, left(after));
    }),
  );
}

/** Bounds on the mean length of a cycle, from `from` on. */
export interface CycleLength {
  from: number;
  leastMs: number;
  mostMs: number;
}

export function recentCycleLength(digests: Digest[]): CycleLength | undefined {
  const counts = seriesFrom(digests, metric('gc_count'));
  const isCounted = counts.t.length >= TUNING.fewestPoints;
  const all = isCounted ? counts : seriesFrom(digests, total('heap', 'alloc_space'));
  if (all.t.length < TUNING.fewestPoints) return undefined;
  const recent = lastPart(all, TUNING.recentShare);
  const { t, y } = recent;
  const seen = isCounted
    ? gain(recent)
    : y.filter((value, i) => i > 0 && value !== y[i - 1]).length;
  // Profiles that never repeat may each be any number of collections apart.
  const mayBeMore = !isCounted && seen === t.length - 1;
  return {
    from: t[0],
    leastMs: mayBeMore ? 0 : span(recent) / (seen + 2),
    mostMs: span(recent) / seen,
  };
}

/** The bytes allocated so far, from gctrace: each cycle's heap at its end, less what it began with. */
export function allocatedInLog(digests: Digest[]): Series {
  const changes = changesOf(digests, ({ metrics }) =>
    metrics.uptime_seconds === undefined ? undefined : metrics.gc_count,
  );
  let allocated = 0;
  return seriesOf(
    changes.map(({ after }) => after.at),
    changes.map((change) => {
      const { heap_alloc_bytes: atEnd = 0 } = change.after.metrics;
      const { heap_live_bytes: atStart = 0 } = change.before.metrics;
      return (allocated += collectionsIn(change) * Math.max(0, atEnd - atStart));
    }),
  );
}
