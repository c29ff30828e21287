/** What allocation counters show that a level does not: whether its objects come and go. */
import { groupBy, sumOf } from '@/lib/util/collections';
import type { Digest } from '../input/digest';
import { spread, type StackGain } from '../input/stack-gains';
import { allocationsOf, type SteppedAllocation } from '../input/stepped';
import { TURNOVER } from '../thresholds';
import { fallShare, indexAt, last, mean, median, slice, span } from '../trend/series';
import { asSuspect, type Evidence, type Settled } from './evidence';

type Counter = (digest: Digest) => number | undefined;

/**
 * Gives the `cause` where counters show that a heap site's growth is harmless. As with trends, one
 * snapshot must not make all the difference: where it does, the site stays as a suspect.
 */
export function weighCounters(found: Evidence | null): {
  found: Evidence | null;
  cause?: Settled['cause'];
} {
  if (found?.kind !== 'heap') return { found };
  const { stream, series } = found.worst;
  const earlier = {
    ...found.worst,
    stream: { ...stream, digests: stream.digests.slice(0, -1) },
    series: slice(series, 0, -1),
  };
  const [now, before] = [found, { ...found, worst: earlier }].map((each) =>
    followsLoad(each) ? 'load' : beganEvicting(each) && 'levelled',
  );
  const isClear = before && series.t.length >= TURNOVER.fewestSnapshots;
  if (now && (isClear || found.verdict !== 'leak')) return { found, cause: now };
  return { found: now || before ? asSuspect(found, 'borderline') : found };
}

/** Bytes allocated each millisecond, or NaN where the snapshots do not show it. */
function allocationRate(digests: Digest[], read: Counter): number {
  const points = spread(digests, TURNOVER.snapshotsRead)
    .map((each) => ({ at: each.at, bytes: read(each) ?? 0 }))
    .filter(({ bytes }) => bytes > 0);
  if (points.length < 2) return NaN;
  const covered = last(points).at - points[0].at;
  if (covered < (last(digests).at - digests[0].at) / 2) return NaN;
  // Deltas come at the sender's own fixed interval, so their mean compares as a rate does.
  if (last(digests).deltaTypes?.includes('alloc_space')) {
    const interval = median(digests.slice(1).map(({ at }, i) => at - digests[i].at));
    return mean(points.map(({ bytes }) => bytes)) / interval;
  }
  return (last(points).bytes - points[0].bytes) / covered;
}

/** A heap site has counters of its own. Anything else goes by those of the whole process. */
function counterOf({ kind, stacks, worst }: Evidence): [Digest[], Counter] {
  if (kind === 'heap' && stacks.length > 0) {
    const wanted = new Set([stacks[0].source]);
    const own: Counter = (digest) =>
      sumOf(allocationsOf(digest, wanted), (each) => each.allocated());
    return [worst.stream.digests, own];
  }
  const exact: Counter = ({ metrics }) => metrics.total_alloc_bytes;
  const { digests } = worst.stream.run;
  const counted = digests.filter(exact);
  if (counted.length > 0) return [counted, exact];
  return [digests.filter((each) => each.kind === 'heap'), ({ totals }) => totals.alloc_space];
}

/**
 * By Little's law, what is in flight is its arrival rate times its lifetime. A level that has
 * risen no more than the allocation rate has, and that keeps turning over, is traffic.
 */
export function followsLoad(evidence: Evidence): boolean {
  const { kind, growth, worst } = evidence;
  if (worst.stream.undated || growth?.shape !== 'steady') return false;
  const rise = slice(worst.series, indexAt(worst.series, growth.start));
  const falls = fallShare(rise.y) >= TURNOVER.fallShare;
  // Leaked goroutines may allocate too, but their count never falls.
  if (kind !== 'heap' && !falls) return false;
  const [digests, read] = counterOf(evidence);
  const third = span(rise) / 3;
  const [before, after] = [rise.t[0], last(rise.t) - third].map((from) =>
    allocationRate(
      digests.filter(({ at }) => at >= from && at <= from + third),
      read,
    ),
  );
  const count = Math.ceil(rise.y.length / 3);
  const levelRatio = mean(rise.y.subarray(-count)) / mean(rise.y.subarray(0, count));
  const power = Math.log(after / before) / Math.log(levelRatio);
  return (
    (kind !== 'heap' || after >= TURNOVER.allocatedPerKept * growth.rate) &&
    after / before >= TURNOVER.leastLoadRise &&
    power >= 1 / TURNOVER.stepSlack &&
    // Where only a little of the traffic leaks, a level that never falls may yet lag behind it.
    (falls || power <= TURNOVER.stepSlack)
  );
}

/** What the stacks allocated and freed, between snapshots in which they were live. */
function turnover(digests: Digest[], stacks: StackGain[]): { allocated: number; freed: number } {
  const wanted = new Set(stacks.map(({ source }) => source));
  const first = new Map<number, SteppedAllocation[]>();
  const newest = new Map<number, SteppedAllocation[]>();
  for (const digest of [...spread(digests, TURNOVER.snapshotsRead), last(digests)]) {
    for (const [source, own] of groupBy(allocationsOf(digest, wanted), (each) => each.source)) {
      (first.has(source) ? newest : first).set(source, own);
    }
  }
  const change = (read: (each: SteppedAllocation) => number): number =>
    sumOf([...newest.values()].flat(), read) -
    sumOf(
      [...newest.keys()].flatMap((source) => first.get(source)!),
      read,
    );
  const allocated = change((each) => each.allocated());
  return { allocated, freed: allocated - change(({ held }) => held) };
}

/**
 * A cache frees little until it is full, and then about as much as it allocates. The counters show
 * that change even while sampling noise still carries the level upwards.
 */
function beganEvicting({ worst, growth, stacks, scale }: Evidence): boolean {
  if (growth?.shape !== 'steady') return false;
  const digests = worst.stream.digests.slice(indexAt(worst.series, growth.start));
  if (last(digests).deltaTypes?.includes('alloc_space')) return false;
  const early = turnover(digests.slice(0, digests.length >> 1), stacks);
  const late = turnover(digests.slice(-Math.ceil(digests.length / 3)), stacks);
  const [keptEarly, keptLate] = [early, late].map(({ allocated, freed }) => 1 - freed / allocated);
  // Samples that are made and freed are two Poisson counts, and their variances add.
  const noise = Math.sqrt(scale.quantum * (late.allocated + late.freed));
  return (
    late.allocated - late.freed <= TURNOVER.evictionBar * noise &&
    late.freed >= TURNOVER.freedQuanta * scale.quantum &&
    keptEarly >= TURNOVER.keptWhileFilling &&
    keptLate <= TURNOVER.keptOnceFull * keptEarly
  );
}
