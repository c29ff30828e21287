import type { z } from 'zod';
import { countGoroutines, type GoroutineFilter } from './filter';
import { creatorOf, entryOf, groupKeyReader, siteOfSample, starterOf, type Grouping } from './keys';
import { stateReader } from './state';
import type { Snapshot } from '../model';
import { originOf } from '../origin';
import { KIND_INFO } from '../kinds';
import type { groupChangeSchema, groupDescriptionSchema, tallySchema } from '../schemas/goroutines';

/** The lower bounds of the wait histogram's bars. The runtime prints no wait under a minute. */
export const WAIT_BOUNDS_MINUTES = [0, 1, 5, 15, 60, 360, 1440];

export type GroupChange = z.infer<typeof groupChangeSchema>;

export interface StackGroup {
  key: string;
  count: number;
  /** Null where the snapshot does not list goroutines singly. */
  longestWaitMinutes: number | null;
  samples: number[];
}

/** One snapshot's goroutines in groups. */
export interface Grouped {
  snapshot: Snapshot;
  by: Grouping;
  minWaitMinutes: number;
  /** For each sample, how many of its goroutines passed the filter. */
  counts: Float64Array;
  groups: Map<string, StackGroup>;
  /** For each sample with a count, its group. */
  groupOf: (StackGroup | undefined)[];
}

export function groupGoroutines(
  snapshot: Snapshot,
  by: Grouping,
  filter: GoroutineFilter = {},
): Grouped {
  const counts = countGoroutines(snapshot, filter);
  const keyOf = groupKeyReader(snapshot, by);
  const groups = new Map<string, StackGroup>();
  const groupOf = Array.from(counts, (count, sample) => {
    if (count === 0) return undefined;
    const key = keyOf(sample);
    let group = groups.get(key);
    if (!group) groups.set(key, (group = { key, count: 0, longestWaitMinutes: null, samples: [] }));
    group.count += count;
    group.samples.push(sample);
    return group;
  });
  const { goroutines } = snapshot;
  goroutines?.waitMinutes.forEach((wait, index) => {
    const group = groupOf[goroutines.samples[index]];
    if (group) group.longestWaitMinutes = Math.max(group.longestWaitMinutes ?? 0, wait);
  });
  return { snapshot, by, minWaitMinutes: filter.minWaitMinutes ?? 0, counts, groups, groupOf };
}

export interface GroupPair {
  key: string;
  count: number;
  baseCount: number;
  change: GroupChange;
  /** The side to describe it from: the target, or the base once it is gone. */
  side: Grouped;
  group: StackGroup;
}

/** Every group of either side. With no base, each is `new`. */
export function pairGroups(target: Grouped, base?: Grouped): GroupPair[] {
  const pairs: GroupPair[] = [];
  for (const [key, group] of target.groups) {
    const { count } = group;
    const baseCount = base?.groups.get(key)?.count ?? 0;
    pairs.push({ key, count, baseCount, change: changeOf(baseCount, count), side: target, group });
  }
  for (const [key, group] of base?.groups ?? []) {
    if (target.groups.has(key)) continue;
    pairs.push({ key, count: 0, baseCount: group.count, change: 'gone', side: base!, group });
  }
  return pairs;
}

function changeOf(before: number, after: number): GroupChange {
  if (before === 0) return 'new';
  // Averages over ranges differ by rounding even where nothing changed.
  if (Math.abs(after - before) < 1e-6) return 'same';
  return after > before ? 'grown' : 'shrunk';
}

export type Tally = z.infer<typeof tallySchema>;

/** Sums `counts` by each sample's name, largest first. */
export function tallyBy(
  counts: Float64Array,
  samples: Iterable<number>,
  nameOf: (sample: number) => string,
): Tally[] {
  const sums = new Map<string, number>();
  for (const sample of samples) {
    if (counts[sample] === 0) continue;
    const name = nameOf(sample);
    sums.set(name, (sums.get(name) ?? 0) + counts[sample]);
  }
  return Array.from(sums, ([name, count]) => ({ name, count })).sort((a, b) => b.count - a.count);
}

export type GroupDescription = z.infer<typeof groupDescriptionSchema>;

export function describeGroups(side: Grouped, groups: StackGroup[]): GroupDescription[] {
  const { snapshot, counts, by } = side;
  const stateOf = stateReader(snapshot);
  const waits = waitHistograms(side, groups);
  const isLeaked = (sample: number): boolean =>
    KIND_INFO[snapshot.kind].goroutines === 'leaked' ||
    !!snapshot.traits[snapshot.sampleTraits[sample]].leaked;
  return groups.map((group) => {
    const largest = group.samples.reduce((a, b) => (counts[b] > counts[a] ? b : a));
    const entry = by === 'stack' || by === 'functions' ? entryOf(snapshot, largest) : undefined;
    const named = by === 'state' || by.startsWith('label:');
    return {
      frame: named ? undefined : (by === 'creator' ? starterOf : siteOfSample)(snapshot, largest),
      creator: named ? undefined : creatorOf(snapshot, largest),
      entry: entry && originOf(entry).origin !== 'runtime' ? entry : undefined,
      states: tallyBy(counts, group.samples, stateOf),
      longestWaitMinutes: group.longestWaitMinutes,
      leaked: group.samples.reduce(
        (sum, sample) => sum + (isLeaked(sample) ? counts[sample] : 0),
        0,
      ),
      waits: waits?.get(group),
    };
  });
}

function waitHistograms(
  side: Grouped,
  groups: StackGroup[],
): Map<StackGroup, number[]> | undefined {
  const { goroutines } = side.snapshot;
  if (!goroutines) return undefined;
  const histograms = new Map(groups.map((group) => [group, WAIT_BOUNDS_MINUTES.map(() => 0)]));
  goroutines.waitMinutes.forEach((wait, index) => {
    const histogram = histograms.get(side.groupOf[goroutines.samples[index]]!);
    if (!histogram || wait < side.minWaitMinutes) return;
    histogram[WAIT_BOUNDS_MINUTES.findLastIndex((bound) => wait >= bound)]++;
  });
  return histograms;
}

/** Places in the snapshot's goroutine list, longest wait first. Empty if it has no list. */
export function membersOf(side: Grouped, group: StackGroup): number[] {
  const { goroutines } = side.snapshot;
  if (!goroutines) return [];
  const { samples, waitMinutes } = goroutines;
  const members: number[] = [];
  samples.forEach((sample, index) => {
    if (side.groupOf[sample] === group && waitMinutes[index] >= side.minWaitMinutes) {
      members.push(index);
    }
  });
  return members.sort((a, b) => waitMinutes[b] - waitMinutes[a]);
}
