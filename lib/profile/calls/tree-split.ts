import type { z } from 'zod';
import type { CallPaths } from './paths';
import type { measuresSchema } from '../schemas/calls';

export type Measures = z.infer<typeof measuresSchema>;

/** Paths that have their first names in common. `name` is the last of those. */
export interface Branch extends Measures {
  name: number;
  members: Uint32Array;
  /** The search matches here or further down. */
  matched: boolean;
}

export interface Split {
  /** The paths that go no deeper. */
  ending: Measures;
  wide: Branch[];
  narrow: Measures & { count: number; matched: boolean };
}

export function nothing(): Measures {
  return { value: 0, base: 0, width: 0, baseWidth: 0 };
}

export function addTo(sum: Measures, part: Measures): void {
  sum.value += part.value;
  sum.base += part.base;
  sum.width += part.width;
  sum.baseWidth += part.baseWidth;
}

export function measure({ values, baseCount }: CallPaths, members: Uint32Array): Measures {
  const sums = new Float64Array(4);
  for (let i = 0; i < members.length; i++) {
    const side = members[i] < baseCount ? 2 : 0;
    sums[side] += values[members[i]];
    sums[side + 1] += Math.abs(values[members[i]]);
  }
  return measuresAt(sums, 0);
}

/** What is summed for each child, side by side in one array: the four measures, then these. */
const COUNT = 4;
const MATCHED = 5;
const FIELDS = 6;

function measuresAt(sums: Float64Array, slot: number): Measures {
  const at = slot * FIELDS;
  return { value: sums[at], width: sums[at + 1], base: sums[at + 2], baseWidth: sums[at + 3] };
}

/** Groups paths by their name at one depth, as a counting sort does. */
export class Splitter {
  /** During a split, each name's slot. Slot 0 is for paths that end, and means "none yet" here. */
  private readonly slots: Uint32Array;
  private readonly memberSlots: Uint32Array;
  private readonly sums: Float64Array;

  constructor(
    private readonly paths: CallPaths,
    private readonly lastMatches?: Int32Array,
  ) {
    this.slots = new Uint32Array(paths.table.values.length);
    this.sums = new Float64Array((this.slots.length + 1) * FIELDS);
    this.memberSlots = new Uint32Array(paths.values.length);
  }

  split(members: Uint32Array, depth: number, isWide: (measures: Measures) => boolean): Split {
    const { slots, memberSlots, sums } = this;
    const slotNames = this.sum(members, depth);
    const wide: Branch[] = [];
    const narrow = { ...nothing(), count: 0, matched: false };
    const lists = slotNames.map((name, slot) => {
      if (slot === 0) return null;
      slots[name] = 0;
      const measures = measuresAt(sums, slot);
      const matched = sums[slot * FIELDS + MATCHED] > 0;
      if (isWide(measures)) {
        const list = new Uint32Array(sums[slot * FIELDS + COUNT]);
        wide.push({ ...measures, name, members: list, matched });
        return list;
      }
      addTo(narrow, measures);
      narrow.count++;
      narrow.matched ||= matched;
      return null;
    });
    for (let i = members.length - 1; i >= 0; i--) {
      const list = lists[memberSlots[i]];
      if (list) list[--sums[memberSlots[i] * FIELDS + COUNT]] = members[i];
    }
    const ending = measuresAt(sums, 0);
    sums.fill(0, 0, slotNames.length * FIELDS);
    return { ending, wide, narrow };
  }

  /** Fills `sums` and `memberSlots`, and returns each slot's name. */
  private sum(members: Uint32Array, depth: number): number[] {
    const { slots, memberSlots, sums, lastMatches } = this;
    const { names, starts, depths, step, values, baseCount } = this.paths;
    const slotNames = [-1];
    for (let i = 0; i < members.length; i++) {
      const path = members[i];
      let slot = 0;
      if (depths[path] > depth) {
        const name = names[starts[path] + step * depth];
        slot = slots[name] ||= slotNames.push(name) - 1;
      }
      memberSlots[i] = slot;
      const at = slot * FIELDS;
      const side = path < baseCount ? at + 2 : at;
      sums[side] += values[path];
      sums[side + 1] += Math.abs(values[path]);
      sums[at + COUNT]++;
      if (lastMatches && lastMatches[path] >= depth) sums[at + MATCHED] = 1;
    }
    return slotNames;
  }
}
