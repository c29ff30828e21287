import type { z } from 'zod';
import { UserError } from '@/lib/util/errors';
import { labelMatcher } from '@/lib/profile/filter';
import { familyTree, type FamilyNode } from '@/lib/profile/goroutines/family';
import { creatorOf } from '@/lib/profile/goroutines/keys';
import { stateReader } from '@/lib/profile/goroutines/state';
import { groupGoroutines, pairGroups, tallyBy } from '@/lib/profile/goroutines/groups';
import type { Grouped, GroupPair } from '@/lib/profile/goroutines/groups';
import { stackFrames } from '@/lib/profile/model';
import { OwnCode } from '@/lib/profile/own-code';
import { sharedTypes } from '@/lib/profile/sample-type';
import { searchMatcher } from '@/lib/profile/search';
import type { Store } from '@/lib/store/store';
import { loadSides, type LoadedSides } from './load';
import type { GoroutinesQuery, GroupQuery } from './queries';
import { countsGoroutines } from '@/lib/profile/kinds';
import { describeDistinctly, type DistinctDescription } from './goroutine-twins';
import type {
  familyRowSchema,
  goroutinesViewSchema,
  groupDetailSchema,
  groupRowSchema,
} from './schemas/goroutines';

const STACKS_OF_A_GROUP = 5;
const FRAMES_OF_A_STACK = 300;
const LABELS_OF_A_GROUP = 12;
const FAMILY_ROWS = 500;

export interface Groups {
  sides: LoadedSides;
  target: Grouped;
  base?: Grouped;
}

export async function loadGroups(store: Store, query: GoroutinesQuery): Promise<Groups> {
  const sides = await loadSides(store, query);
  const { snapshot } = sides.target;
  sharedTypes(snapshot, sides.base?.snapshot);
  if (!countsGoroutines(snapshot.kind)) {
    throw new UserError('bad_request', `A ${snapshot.kind} profile holds no goroutines.`);
  }
  const filter = {
    search: searchMatcher(query.search),
    state: query.state,
    minWaitMinutes: query.wait,
    hideRuntime: query.fold,
    traits: labelMatcher(query.labels),
  };
  return {
    sides,
    target: groupGoroutines(snapshot, query.group, filter),
    base: sides.base && groupGoroutines(sides.base.snapshot, query.group, filter),
  };
}

const SIZES: Record<GoroutinesQuery['sort'], (pair: GroupPair) => number> = {
  count: (pair) => pair.count,
  change: (pair) => Math.abs(pair.count - pair.baseCount),
  wait: (pair) => pair.group.longestWaitMinutes ?? 0,
};

export function sortedPairs({ target, base }: Groups, query: GoroutinesQuery): GroupPair[] {
  const size = SIZES[query.sort];
  const pairs = pairGroups(target, base).sort(
    (a, b) => size(b) - size(a) || b.count - a.count || (a.key < b.key ? -1 : 1),
  );
  return query.reverse ? pairs.reverse() : pairs;
}

export type GroupRow = z.infer<typeof groupRowSchema>;

export function describePairs({ target, base }: Groups, pairs: GroupPair[]): GroupRow[] {
  const described = new Map<GroupPair, DistinctDescription>();
  for (const side of base ? [target, base] : [target]) {
    const own = pairs.filter((pair) => pair.side === side);
    const groups = own.map((pair) => pair.group);
    describeDistinctly(side, groups).forEach((description, i) =>
      described.set(own[i], description),
    );
  }
  return pairs.map((pair) => {
    const { key, count, baseCount, change } = pair;
    return { key, count, baseCount, change, ...described.get(pair)! };
  });
}

export type GoroutinesView = z.infer<typeof goroutinesViewSchema>;

const sum = (values: Float64Array | undefined): number => values?.reduce((a, b) => a + b, 0) ?? 0;

export async function goroutinesView(
  store: Store,
  query: GoroutinesQuery,
): Promise<GoroutinesView> {
  const groups = await loadGroups(store, query);
  const { target, base } = groups;
  const pairs = sortedPairs(groups, query);
  const [counts] = target.snapshot.values;
  return {
    total: sum(target.counts),
    baseTotal: sum(base?.counts),
    unfiltered: sum(counts),
    states: tallyBy(counts, counts.keys(), stateReader(target.snapshot)),
    hasWaits: [target, base ?? target].every((side) => side.snapshot.goroutines),
    groupCount: pairs.length,
    groups: describePairs(groups, pairs.slice(0, query.limit)),
  };
}

export function findPair({ target, base }: Groups, key: string): GroupPair | undefined {
  return pairGroups(target, base).find((pair) => pair.key === key);
}

export type GroupDetail = z.infer<typeof groupDetailSchema>;

/** `group` is null when no goroutine of it passes the filters. */
export async function groupView(
  store: Store,
  query: GroupQuery,
): Promise<{ group: GroupDetail | null }> {
  const groups = await loadGroups(store, query);
  const pair = findPair(groups, query.key);
  if (!pair) return { group: null };
  const { snapshot, counts } = pair.side;
  const { samples } = pair.group;
  const firstWith = new Map<string, number>();
  const stacks = tallyBy(counts, samples, (sample) => {
    const creator = creatorOf(snapshot, sample);
    const name = `${snapshot.sampleStacks[sample]} ${creator?.function}:${creator?.line}`;
    if (!firstWith.has(name)) firstWith.set(name, sample);
    return name;
  });
  const labels = tallyBy(counts, samples, (sample) =>
    Object.entries(snapshot.traits[snapshot.sampleTraits[sample]].labels ?? {})
      .map(([key, value]) => `${key}=${value}`)
      .join(' '),
  );
  const ownCode = new OwnCode(snapshot.stacks.frames);
  const group = {
    ...describePairs(groups, [pair])[0],
    stackCount: stacks.length,
    stacks: stacks.slice(0, STACKS_OF_A_GROUP).map(({ name, count }) => {
      const sample = firstWith.get(name)!;
      const frames = stackFrames(snapshot.stacks, snapshot.sampleStacks[sample]);
      const creator = creatorOf(snapshot, sample);
      const shown = frames.slice(0, FRAMES_OF_A_STACK).map((frame) => ownCode.settle(frame));
      return {
        count,
        frames: shown,
        depth: frames.length,
        creator: creator && ownCode.settle(creator),
      };
    }),
    labels: labels.filter(({ name }) => name).slice(0, LABELS_OF_A_GROUP),
  };
  return { group };
}

export type FamilyRow = z.infer<typeof familyRowSchema>;

/** The target's tree as an outline, each parent before its children. */
export async function familyView(
  store: Store,
  query: GoroutinesQuery,
): Promise<{ rows: FamilyRow[]; rowCount: number }> {
  const { target } = await loadGroups(store, query);
  const flatten = (node: FamilyNode, depth: number): (FamilyNode & { depth: number })[] => [
    { ...node, depth },
    ...node.children.flatMap((child) => flatten(child, depth + 1)),
  ];
  const all = familyTree(target).flatMap((node) => flatten(node, 0));
  // A parent's total exceeds each child's, so the largest nodes still form a tree.
  const largest = new Set(all.toSorted((a, b) => b.total - a.total).slice(0, FAMILY_ROWS));
  const kept = all.filter((node) => largest.has(node));
  const groups = [...new Set(kept.flatMap((node) => node.group ?? []))];
  const names = new Map(
    describeDistinctly(target, groups).map(({ frame, entry, creator, via }, i) => [
      groups[i],
      { frame, entry, creator, via },
    ]),
  );
  return {
    rowCount: all.length,
    rows: kept.map(({ group, count, total, depth }) => ({
      depth,
      count,
      total,
      key: group?.key,
      ...(group && names.get(group)),
    })),
  };
}
