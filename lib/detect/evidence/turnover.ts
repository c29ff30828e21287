import { spread } from '../input/stack-gains';
import type { Digest } from '../input/digest';
import type { Evidence, Reading } from './evidence';
import type { StackGain } from '../input/stack-gains';
import { fallShare, indexAt, last, mean, median, slice, span, sum } from '../trend/series';
import type { Growth } from '../trend/trend';

/** Bytes allocated each millisecond, or NaN where the snapshots do not show it. */
function allocationRate(digests: Digest[], read: (digest: Digest) => number): number {
  const points = spread(digests, 24)
    .map((each) => ({ at: each.at, bytes: read(each) }))
    .filter(({ bytes }) => bytes > 0);
  const length = last(digests).at - digests[0].at;
  if (points.length < 2 || last(points).at - points[0].at < length / 2) return NaN;
  // Deltas come at the sender's own fixed interval, so their mean compares as a rate does.
  if (digests[0].deltaTypes?.includes('alloc_space')) {
    const interval = median(digests.slice(1).map(({ at }, i) => at - digests[i].at));
    return mean(points.map(({ bytes }) => bytes)) / interval;
  }
  return (last(points).bytes - points[0].bytes) / (last(points).at - points[0].at);
}

function allocatedBy(source: number): (digest: Digest) => number {
  return ({ sources, allocated }) =>
    allocated ? sum(allocated.filter((_, i) => sources[i] === source)) : 0;
}

/**
 * By Little's law, what is in flight is its arrival rate times its lifetime. A level that has
 * risen no more than the allocation rate has, and that keeps turning over, is traffic.
 */
export function followsLoad(
  { stream, series }: Reading,
  growth: Growth,
  stack?: StackGain,
): boolean {
  const rise = slice(series, indexAt(series, growth.start));
  const ofHeap = stack?.kind === 'heap';
  // Leaked goroutines may allocate too, but their count never falls.
  if (stream.undated || growth.shape !== 'steady' || (!ofHeap && fallShare(rise.y) < 0.1))
    return false;
  const third = span(rise) / 3;
  const heaps = stream.run.digests.filter(({ kind }) => kind === 'heap');
  const early = heaps.filter(({ at }) => at >= rise.t[0] && at <= rise.t[0] + third);
  const late = heaps.filter(({ at }) => at >= last(rise.t) - third);
  if (early.length < 2 || late.length < 2) return false;

  const read = ofHeap ? allocatedBy(stack.source) : ({ totals }: Digest) => totals.alloc_space;
  const [before, after] = [allocationRate(early, read), allocationRate(late, read)];
  const count = Math.ceil(rise.y.length / 3);
  const levelRatio = mean(rise.y.subarray(-count)) / mean(rise.y.subarray(0, count));
  const turnsOver = !ofHeap || after >= 5 * growth.rate;
  const inStep = after / before >= Math.max(1.2, levelRatio ** 0.75);
  // Where only a little of the traffic leaks, a level that never falls may yet lag behind it.
  return turnsOver && inStep && (fallShare(rise.y) >= 0.1 || after / before <= levelRatio ** 1.3);
}

/** What the stacks allocated and freed, between snapshots in which they were live. */
function turnover(digests: Digest[], stacks: StackGain[]): { allocated: number; freed: number } {
  const wanted = new Set(stacks.map(({ source }) => source));
  const first = new Map<number, [number, number]>();
  const newest = new Map<number, [number, number]>();
  for (const { sources, values, allocated } of [...spread(digests, 12), last(digests)]) {
    const totals = new Map<number, [number, number]>();
    sources.forEach((source, i) => {
      if (!allocated || !wanted.has(source)) return;
      const [made, gone] = totals.get(source) ?? [0, 0];
      totals.set(source, [made + allocated[i], gone + allocated[i] - values[i]]);
    });
    for (const [source, total] of totals) (first.has(source) ? newest : first).set(source, total);
  }
  const change = (part: 0 | 1): number =>
    sum([...newest].map(([source, total]) => total[part] - first.get(source)![part]));
  return { allocated: change(0), freed: change(1) };
}

/**
 * A cache frees little until it is full, and then about as much as it allocates. The counters show
 * that change even while sampling noise still carries the level upwards.
 */
export function beganEvicting({ worst, growth, stacks, scale }: Evidence): boolean {
  if (growth?.shape !== 'steady') return false;
  const digests = worst.stream.digests.slice(indexAt(worst.series, growth.start));
  if (digests[0].deltaTypes?.includes('alloc_space')) return false;
  const early = turnover(digests.slice(0, digests.length >> 1), stacks);
  const late = turnover(digests.slice(-Math.ceil(digests.length / 3)), stacks);
  const [keptEarly, keptLate] = [early, late].map(({ allocated, freed }) => 1 - freed / allocated);
  const noise = Math.sqrt(scale.quantum * (late.allocated + late.freed));
  if (late.allocated - late.freed > 3 * noise) return false;
  return late.freed >= 3 * scale.quantum && keptEarly >= 0.5 && keptLate <= 0.6 * keptEarly;
}
