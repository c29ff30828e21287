/**
 * A day of snapshots changes little from one to the next. Digests that come from steps hold no
 * arrays: sums over many of them read only the steps, and the rest is made when it is asked for.
 */
import { valueAt, type SteppedSeries } from '@/lib/profile/series/steps';
import type { SourceCatalog } from './catalog';
import { statedTotal, variantReader, type Digest, type DigestHead } from './digest';

export interface SteppedSources extends Pick<
  SteppedSeries,
  'rowCount' | 'levels' | 'allocatedAt' | 'byteSize'
> {
  /** By sample. */
  sources: Uint32Array;
}

interface Place {
  steps: SteppedSources;
  row: number;
}

/** A copy of a digest has arrays of its own, and is rightly not found here. */
const places = new WeakMap<Digest, Place>();

export function steppedSources(series: SteppedSeries, catalog: SourceCatalog): SteppedSources {
  const { sampleStacks, rowCount, levels, allocatedAt } = series;
  const resolve = catalog.resolver(series);
  const variantOf = variantReader(series, catalog);
  const sources = new Uint32Array(sampleStacks.length);
  for (let i = 0; i < sources.length; i++) sources[i] = resolve(sampleStacks[i], variantOf(i));
  return { sources, rowCount, levels, allocatedAt, byteSize: series.byteSize };
}

/** Equal to the digest of the snapshot at that row. */
export function steppedDigest(head: DigestHead, steps: SteppedSources, row: number): Digest {
  const made = Object.defineProperties(head, ARRAYS) as Digest;
  places.set(made, { steps, row });
  return made;
}

export function stepsOf(digest: Digest): SteppedSources | undefined {
  return places.get(digest)?.steps;
}

/** Unlike `sources.length`, it makes no arrays. */
export function hasSources(digest: Digest): boolean {
  return places.has(digest) ? statedTotal(digest) !== 0 : digest.sources.length > 0;
}

interface Live extends Pick<Digest, 'sources' | 'values' | 'allocated'> {
  samples: Uint32Array;
}

/** Callers read one digest's arrays many times over before they go on to the next. */
let lastLive = new WeakMap<Digest, Live>();

function liveIn(digest: Digest): Live {
  const known = lastLive.get(digest);
  if (known) return known;
  const { steps, row } = places.get(digest)!;
  const samples = new Uint32Array(steps.sources.length);
  const sources = new Uint32Array(samples.length);
  const values = new Float32Array(samples.length);
  let count = 0;
  for (let sample = 0; sample < samples.length; sample++) {
    const value = valueAt(steps.levels, sample, row);
    if (value === 0) continue;
    samples[count] = sample;
    sources[count] = steps.sources[sample];
    values[count++] = value;
  }
  const live = {
    samples: samples.subarray(0, count),
    sources: sources.subarray(0, count),
    values: values.subarray(0, count),
  };
  lastLive = new WeakMap([[digest, live]]);
  return live;
}

function allocatedIn(digest: Digest): Float32Array | undefined {
  const { steps, row } = places.get(digest)!;
  const { allocatedAt } = steps;
  const live = liveIn(digest);
  if (!allocatedAt || live.samples.length === 0) return undefined;
  return (live.allocated ??= Float32Array.from(live.samples, (each) => allocatedAt(each, row)));
}

function madeBy(make: (digest: Digest) => unknown): PropertyDescriptor {
  return {
    enumerable: true,
    get(this: Digest) {
      return make(this);
    },
  };
}

const ARRAYS = {
  sources: madeBy((digest) => liveIn(digest).sources),
  values: madeBy((digest) => liveIn(digest).values),
  allocated: madeBy(allocatedIn),
};

export interface SteppedAllocation {
  source: number;
  held: number;
  /** Unpacking a counter takes time, so it waits until it is read. */
  allocated(): number;
}

/** The live samples of these sources. None where the digest has no counters. */
export function allocationsOf(digest: Digest, wanted: ReadonlySet<number>): SteppedAllocation[] {
  const place = places.get(digest);
  const { sources } = place?.steps ?? digest;
  const found: number[] = [];
  for (const source of wanted) {
    for (let i = sources.indexOf(source); i >= 0; i = sources.indexOf(source, i + 1)) found.push(i);
  }
  found.sort((a, b) => a - b);
  if (!place) {
    const { values, allocated } = digest;
    if (!allocated) return [];
    return found.map((i) => ({
      source: sources[i],
      held: values[i],
      allocated: () => allocated[i],
    }));
  }
  const { levels, allocatedAt } = place.steps;
  if (!allocatedAt) return [];
  return found
    .map((i) => ({
      source: sources[i],
      held: Math.fround(valueAt(levels, i, place.row)),
      allocated: () => Math.fround(allocatedAt(i, place.row)),
    }))
    .filter(({ held }) => held > 0);
}

/** The digests from `from` up to `to`: a plain one, or rows of one set of steps in their order. */
export interface Stretch {
  from: number;
  to: number;
  steps?: SteppedSources;
  /** By row: the first of the digests that a step at that row shows in, or `to` for none. */
  firstShown: Uint32Array;
}

const NO_ROWS = new Uint32Array(0);

export function stretchesOf(digests: Digest[]): Stretch[] {
  const stretches: Stretch[] = [];
  for (let from = 0, to = 0; from < digests.length; from = to) {
    const steps = stepsOf(digests[from]);
    if (!steps) {
      stretches.push({ from, to: ++to, firstShown: NO_ROWS });
      continue;
    }
    const firstShown = new Uint32Array(steps.rowCount);
    let row = 0;
    for (; to < digests.length; to++) {
      const place = places.get(digests[to]);
      if (place?.steps !== steps || place.row < row) break;
      while (row <= place.row) firstShown[row++] = to;
    }
    stretches.push({ from, to, steps, firstShown: firstShown.fill(to, row) });
  }
  return stretches;
}
