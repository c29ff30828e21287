import type { StackGroup, Grouped } from './groups';

/** The goroutines of one group whose parents are all in the node above. */
export interface FamilyNode {
  /** Absent at the top, for parents that have exited or did not pass the filter. */
  group?: StackGroup;
  count: number;
  /** `count`, plus that of every node beneath. */
  total: number;
  /** Largest `total` first. */
  children: FamilyNode[];
}

/** A chain of goroutines that each start the next would otherwise nest without end. */
const MAX_DEPTH = 24;

interface Growing {
  group?: StackGroup;
  count: number;
  parent?: Growing;
  depth: number;
  children: Map<StackGroup, Growing>;
}

/** Who started whom, by group. Empty when the dump names no parents, as before Go 1.21. */
export function familyTree({ snapshot, groupOf, minWaitMinutes }: Grouped): FamilyNode[] {
  const list = snapshot.goroutines;
  if (!list?.parentIds.some((id) => id !== 0)) return [];
  const indexes = new Map<number, number>();
  list.ids.forEach((id, index) => {
    if (groupOf[list.samples[index]] && list.waitMinutes[index] >= minWaitMinutes) {
      indexes.set(id, index);
    }
  });
  // Goroutine 0 is a thread's own stack, and as a parent it means "none".
  const parentOf = (index: number): number | undefined =>
    list.parentIds[index] === 0 ? undefined : indexes.get(list.parentIds[index]);
  const [roots, orphans] = [grow(), grow()];
  const placed = new Array<Growing | null | undefined>(list.ids.length);

  for (const start of indexes.values()) {
    const chain: number[] = [];
    let at: number | undefined = start;
    // Marking each as it is passed ends the walk even if a damaged dump holds a loop.
    for (; at !== undefined && placed[at] === undefined; at = parentOf(at)) {
      placed[at] = null;
      chain.push(at);
    }
    let above = at === undefined ? null : placed[at];
    for (const index of chain.reverse()) {
      above ??= list.parentIds[index] === 0 ? roots : orphans;
      above = childOf(above, groupOf[list.samples[index]]!);
      above.count++;
      placed[index] = above;
    }
  }
  const lost = finish(orphans);
  return [...finish(roots).children, ...(lost.total > 0 ? [lost] : [])].sort(largestFirst);
}

function grow(parent?: Growing, group?: StackGroup): Growing {
  return { group, parent, count: 0, depth: parent ? parent.depth + 1 : 0, children: new Map() };
}

function childOf(above: Growing, group: StackGroup): Growing {
  if (above.group === group) return above;
  const parent = above.depth === MAX_DEPTH ? above.parent! : above;
  if (!parent.children.has(group)) parent.children.set(group, grow(parent, group));
  return parent.children.get(group)!;
}

function largestFirst(a: FamilyNode, b: FamilyNode): number {
  return b.total - a.total;
}

function finish({ group, count, children }: Growing): FamilyNode {
  const finished = [...children.values()].map(finish).sort(largestFirst);
  const total = finished.reduce((sum, child) => sum + child.total, count);
  return { group, count, total, children: finished };
}
