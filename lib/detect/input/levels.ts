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

/**
 * Sums sources into `count` series, one after another, each with a level for every digest. Each of
 * `columnsOf` gives, by source, a series to add it to, or -1 for none.
 */
export function sumSources(
  digests: Digest[],
  count: number,
  columnsOf: Int32Array[],
): Float64Array {
  const n = digests.length;
  const levels = new Float64Array(count * n);
  let stretches = knownStretches.get(digests);
  if (!stretches) knownStretches.set(digests, (stretches = stretchesOf(digests)));
  for (const stretch of stretches) {
    for (const columns of columnsOf) {
      if (stretch.steps) addChanges(stretch, stretch.steps, columns, levels, n);
      else addLevels(digests[stretch.from], stretch.from, columns, levels, n);
    }
    if (stretch.steps) accumulate(stretch, levels, n);
  }
  return levels;
}

function addLevels(
  { sources, values }: Digest,
  row: number,
  columns: Int32Array,
  levels: Float64Array,
  n: number,
): void {
  for (let i = 0; i < sources.length; i++) {
    const column = columns[sources[i]];
    if (column >= 0) levels[column * n + row] += values[i];
  }
}

function addChanges(
  { to, firstShown }: Stretch,
  { sources, levels: { offsets, rows, values } }: SteppedSources,
  columns: Int32Array,
  changes: Float64Array,
  n: number,
): void {
  for (let sample = 0; sample < sources.length; sample++) {
    const column = columns[sources[sample]];
    if (column < 0) continue;
    for (let i = offsets[sample], before = 0; i < offsets[sample + 1]; i++) {
      const shown = firstShown[rows[i]];
      if (shown === to) break;
      const level = Math.fround(values[i]);
      changes[column * n + shown] += level - before;
      before = level;
    }
  }
}

/** Turns a stretch of each series from changes into levels. */
function accumulate({ from, to }: Stretch, levels: Float64Array, n: number): void {
  for (let start = 0; start < levels.length; start += n) {
    for (let i = start + from + 1; i < start + to; i++) levels[i] += levels[i - 1];
  }
}
