// Alloy sends two sorts of delta profile. godeltaprof's are made in the process, and carry no label
// that says so. The others Alloy makes itself, by subtracting from each sample the last value that
// it ever saw for it, in whichever run. Neither names its run, so these go by the samples.

import {
  frameKey,
  stackFrameIds,
  totalsOf,
  type Snapshot,
  type StackTable,
} from '@/lib/profile/model';

/** One stack may be a buffer that was flushed. Two or more that all go at once were a process. */
const FEWEST_STACKS_LOST = 2;

function column({ sampleTypes, values }: Snapshot, type: string): Float64Array | undefined {
  return values[sampleTypes.findIndex((each) => each.type === type)];
}

/** How many samples hold more than they allocated, as none can in a running total. */
export function carriedOver(heap: Snapshot): number {
  const [allocated, inUse] = [column(heap, 'alloc_space'), column(heap, 'inuse_space')];
  if (!allocated || !inUse) return 0;
  let count = 0;
  for (let i = 0; i < inUse.length; i++) if (inUse[i] > allocated[i]) count++;
  return count;
}

/** A process's first delta holds nothing from before it. */
export function beginsAfresh(heap: Snapshot, previous: Snapshot): boolean {
  return carriedOver(heap) === 0 && carriedOver(previous) >= FEWEST_STACKS_LOST;
}

export function goesBackwards({ sampleTypes, values, deltaTypes }: Snapshot): boolean {
  return sampleTypes.some(
    ({ type }, i) => deltaTypes?.includes(type) && values[i].some((value) => value < 0),
  );
}

/**
 * How many of a run's last heaps, given newest first, came after a restart that `heap` shows.
 * Undefined when it shows none. A counter that was seen in this run cannot fall, so a fall proves
 * a restart since that sighting. One that was not seen falls from an older run's value, which goes
 * on happening for as long as rare stacks take to come back, and proves nothing.
 */
export function heapsSinceRestart(heap: Snapshot, earlier: Snapshot[]): number | undefined {
  const keysOf = sampleKeys();
  const lastSeen = new Map<string, number>();
  for (let age = earlier.length - 1; age >= 0; age--) {
    for (const key of keysOf(earlier[age])) lastSeen.set(key, age);
  }
  const allocated = column(heap, 'alloc_space') ?? [];
  let [sum, since] = [0, Infinity];
  keysOf(heap).forEach((key, sample) => {
    const age = lastSeen.get(key);
    if (age === undefined) return;
    sum += allocated[sample];
    if (allocated[sample] < 0) since = Math.min(since, age);
  });
  // Two calls on one line are one stack here and two to Alloy, so a single fall is not enough.
  return sum < 0 ? deepestDrop([heap, ...earlier.slice(0, since + 1)]) : undefined;
}

/** Of heaps given newest first, the one that keeps the least of what was in use before it. */
function deepestDrop(heaps: Snapshot[]): number {
  const inUse = heaps.map((heap) => totalsOf(heap).inuse_space ?? 0);
  const kept = inUse.slice(1).map((before, i) => (inUse[i] + 1) / (before + 1));
  return kept.indexOf(Math.min(...kept));
}

/** Keys that compare across stack tables. */
function sampleKeys(): (snapshot: Snapshot) => string[] {
  const frameNumbers = new Map<string, number>();
  const known = new Map<StackTable, { frames: number[]; stacks: string[] }>();
  return ({ stacks: table, sampleStacks, sampleTraits, traits }) => {
    const { frames, stacks } = known.get(table) ?? { frames: [], stacks: [] };
    known.set(table, { frames, stacks });
    function numberOf(frame: number): number {
      const key = frameKey(table.frames[frame]);
      if (!frameNumbers.has(key)) frameNumbers.set(key, frameNumbers.size);
      return frameNumbers.get(key)!;
    }
    return Array.from(sampleStacks, (stack, sample) => {
      stacks[stack] ??= stackFrameIds(table, stack)
        .map((frame) => (frames[frame] ??= numberOf(frame)))
        .join();
      return `${stacks[stack]} ${traits[sampleTraits[sample]].objectBytes}`;
    });
  };
}

/** What such a stack really gained is unknown, and less than nothing would spoil every sum. */
export function withoutFalls(snapshot: Snapshot): Snapshot {
  const { sampleTypes, deltaTypes, warnings = [] } = snapshot;
  const values = snapshot.values.map((amounts, i) =>
    deltaTypes?.includes(sampleTypes[i].type) ? amounts.map((each) => Math.max(0, each)) : amounts,
  );
  const warning =
    `Some values of ${deltaTypes?.join(' and ')} were below zero, because the sender subtracted ` +
    'those of an earlier run. They are stored as 0.';
  return { ...snapshot, values, warnings: [...warnings, warning] };
}
