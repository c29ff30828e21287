/** Sums over many digests. Levels are whole numbers, so steps and arrays give the same sums. */
import type { Digest } from './digest';
import { stretchesOf, type SteppedSources, type Stretch } from './stepped';

/** Adds each source's levels in all of the digests to `totals`, which is by source. */
export function addTotals(digests: Digest[], totals: Float64Array): void {
  for (const stretch of stretchesOf(digests)) {
    if (stretch.steps) addStepTotals(stretch, stretch.steps, totals);
    else addPlainTotals(digests[stretch.from], totals);
  }
}

function addPlainTotals({ sources, values }: Digest, totals: Float64Array): void {
  for (let i = 0; i < sources.length; i++) totals[sources[i]] += values[i];
}

function addStepTotals(stretch: Stretch, steps: SteppedSources, totals: Float64Array): void {
  const { to, firstShown } = stretch;
  const { sources } = steps;
  const { offsets, rows, values } = steps.levels;
  for (let sample = 0; sample < sources.length; sample++) {
    let total = 0;
    for (let i = offsets[sample], before = 0; i < offsets[sample + 1]; i++) {
      const level = Math.fround(values[i]);
      total += (level - before) * (to - firstShown[rows[i]]);
      before = level;
    }
    totals[sources[sample]] += total;
  }
}

const knownStretches = new WeakMap<Digest[], Stretch[]>();

/** For each `i` from `starts[s]` up to `starts[s + 1]`, source `s` is in the group `groups[i]`. */
export interface SourceGroups {
  count: number;
  starts: Uint32Array;
  groups: Uint32Array;
}

/** A source may be in any number of the groups, and is below `sourceCount`. */
export function indexGroups(members: (readonly number[])[], sourceCount: number): SourceGroups {
  const starts = new Uint32Array(sourceCount + 1);
  for (const sources of members) for (let i = 0; i < sources.length; i++) starts[sources[i]]++;
  for (let source = 1; source <= sourceCount; source++) starts[source] += starts[source - 1];
  const groups = new Uint32Array(starts[sourceCount]);
  members.forEach((sources, group) => {
    for (let i = 0; i < sources.length; i++) groups[--starts[sources[i]]] = group;
  });
  return { count: members.length, starts, groups };
}

/** One series for each group, one after another, each with a level for every digest. */
export function sumSources(digests: Digest[], groups: SourceGroups): Float64Array {
  const n = digests.length;
  const levels = new Float64Array(groups.count * n);
  let stretches = knownStretches.get(digests);
  if (!stretches) knownStretches.set(digests, (stretches = stretchesOf(digests)));
  for (const stretch of stretches) {
    if (stretch.steps) {
      addChanges(stretch, stretch.steps, groups, levels, n);
      accumulate(stretch, levels, n);
    } else addLevels(digests[stretch.from], stretch.from, groups, levels, n);
  }
  return levels;
}

function addLevels(
  { sources, values }: Digest,
  row: number,
  { starts, groups }: SourceGroups,
  levels: Float64Array,
  n: number,
): void {
  for (let i = 0; i < sources.length; i++) {
    for (let at = starts[sources[i]], end = starts[sources[i] + 1]; at < end; at++) {
      levels[groups[at] * n + row] += values[i];
    }
  }
}

function addChanges(
  { to, firstShown }: Stretch,
  { sources, levels: { offsets, rows, values } }: SteppedSources,
  { starts, groups }: SourceGroups,
  changes: Float64Array,
  n: number,
): void {
  for (let sample = 0; sample < sources.length; sample++) {
    for (let at = starts[sources[sample]], end = starts[sources[sample] + 1]; at < end; at++) {
      const first = groups[at] * n;
      for (let i = offsets[sample], before = 0; i < offsets[sample + 1]; i++) {
        const shown = firstShown[rows[i]];
        if (shown === to) break;
        const level = Math.fround(values[i]);
        changes[first + shown] += level - before;
        before = level;
      }
    }
  }
}

/** Turns a stretch of each series from changes into levels. */
function accumulate({ from, to }: Stretch, levels: Float64Array, n: number): void {
  for (let start = 0; start < levels.length; start += n) {
    for (let i = start + from + 1; i < start + to; i++) levels[i] += levels[i - 1];
  }
}
