import type { SourceCatalog } from '../input/catalog';
import type { Digest } from '../input/digest';
import { addTotals, indexGroups, sumSources } from '../input/levels';
import { lineages, type Stream } from '../input/runs';
import { groupBy, sumOf } from '@/lib/util/collections';
import type { Series } from '../trend/series';
import { SITES } from '../thresholds';
import { samplingScore } from '../trend/sampling';
import type { Scale } from '../trend/trend';

/** What is followed over time: a whole site, or one source within it. */
export interface Track {
  site: number;
  source?: number;
}

export interface Screening {
  tracks: Track[];
  /** How many sites there were in all runs together. */
  tests: number;
  /** By source: its gain from the start of each run to its end, in all. NaN if it was never live. */
  gains: Float64Array;
}

/** Screening reads a run as this many mean levels, and one more of its newest snapshots. */
const BLOCKS = 8;
const NEWEST_SNAPSHOTS = 4;

/** Mean levels, `size` ids to a row: one row a block of time, then one for the newest snapshots. */
interface Levels {
  rows: number;
  size: number;
  values: Float64Array;
}

function sourceLevels(digests: Digest[], size: number): Levels {
  const n = digests.length;
  const blocks = Math.min(BLOCKS, n);
  const values = new Float64Array((blocks + 1) * size);
  for (let row = 0; row <= blocks; row++) {
    const newest = row === blocks;
    const from = newest
      ? n - Math.min(NEWEST_SNAPSHOTS, Math.ceil(n / BLOCKS / 2))
      : Math.floor((row * n) / blocks);
    const to = newest ? n : Math.floor(((row + 1) * n) / blocks);
    const level = values.subarray(row * size, (row + 1) * size);
    addTotals(digests.slice(from, to), level);
    for (let source = 0; source < size; source++) level[source] /= to - from;
  }
  return { rows: blocks + 1, size, values };
}

function siteLevels({ rows, size, values }: Levels, catalog: SourceCatalog): Levels {
  const sites = catalog.sites.length;
  const sums = new Float64Array(rows * sites);
  for (let row = 0; row < rows; row++) {
    for (let source = 0; source < size; source++) {
      sums[row * sites + catalog.siteOfSource[source]] += values[row * size + source];
    }
  }
  return { rows, size: sites, values: sums };
}

/** The least level of one id, the most in the last few rows, and the change from end to end. */
function extent({ rows, size, values }: Levels, id: number): [number, number, number] {
  let low = Infinity;
  let high = 0;
  for (let row = 0; row < rows; row++) {
    const level = values[row * size + id];
    if (level < low) low = level;
    if (row >= rows - BLOCKS / 2 && level > high) high = level;
  }
  return [low, high, values[(rows - 1) * size + id] - values[id]];
}

/** Finds, in one pass, the few tracks that have risen enough to be worth a close look. */
export function screen(streams: Stream[], scale: Omit<Scale, 'bar'>): Screening {
  const { catalog } = streams[0].digests[0];
  const least = Math.max(scale.minGain / 2, SITES.screenQuanta * scale.quantum);
  const sites = new Set<number>();
  const sources = new Set<number>();
  const gains = new Float64Array(catalog.siteOfSource.length).fill(NaN);
  let tests = 0;
  for (const chain of lineages(streams)) {
    const pooled = new Float64Array(catalog.sites.length);
    for (const index of chain) {
      const bySource = sourceLevels(streams[index].digests, catalog.siteOfSource.length);
      const bySite = siteLevels(bySource, catalog);
      const siteHigh = new Float64Array(bySite.size);
      for (let site = 0; site < bySite.size; site++) {
        const [low, high, change] = extent(bySite, site);
        siteHigh[site] = high;
        pooled[site] += change;
        if (high > 0) tests++;
        if (high - low >= least || pooled[site] >= 2 * least) sites.add(site);
      }
      for (let source = 0; source < bySource.size; source++) {
        const [low, high, change] = extent(bySource, source);
        if (high > 0 || change !== 0) gains[source] = (gains[source] || 0) + change;
        if (high - low < least || samplingScore(low, high, scale.quantum) < SITES.screenBar)
          continue;
        if (high < SITES.mainStackShare * siteHigh[catalog.siteOfSource[source]])
          sources.add(source);
      }
    }
  }
  const parts = groupSources(sources, catalog);
  for (const site of parts.keys()) sites.add(site);
  const tracks = [...sites].flatMap((site) => [{ site }, ...(parts.get(site) ?? [])]);
  return { tracks, tests, gains };
}

function groupSources(sources: Set<number>, catalog: SourceCatalog): Map<number, Track[]> {
  const tracks = Array.from(sources, (source) => ({ site: catalog.siteOfSource[source], source }));
  return groupBy(tracks, ({ site }) => site);
}

type Timeline = Pick<Stream, 'digests' | 't'>;

/** Bounds the memory that series take at once. */
const LEVELS_PER_BATCH = 4_000_000;

/** Yields, for each group of sources, its sum in every stream. These are views of a large buffer. */
export function* groupSeries(
  streams: Timeline[],
  groups: (readonly number[])[],
): Generator<Series[]> {
  const sourceCount = streams[0]?.digests[0].catalog.siteOfSource.length ?? 0;
  const batchSize = Math.ceil(LEVELS_PER_BATCH / sumOf(streams, ({ t }) => t.length));
  for (let start = 0; start < groups.length; start += batchSize) {
    const batch = indexGroups(groups.slice(start, start + batchSize), sourceCount);
    const levels = streams.map(({ digests }) => sumSources(digests, batch));
    for (let group = 0; group < batch.count; group++) {
      yield streams.map(({ t }, i) => ({
        t,
        y: levels[i].subarray(group * t.length, (group + 1) * t.length),
      }));
    }
  }
}

/** The sum of the sources that `includes` accepts, in each stream. */
export function seriesWhere(
  streams: Stream[],
  includes: (site: number, source: number) => boolean,
): Series[] {
  if (streams.length === 0) return [];
  const { siteOfSource } = streams[0].digests[0].catalog;
  const sources: number[] = [];
  for (let source = 0; source < siteOfSource.length; source++) {
    if (includes(siteOfSource[source], source)) sources.push(source);
  }
  const [series] = groupSeries(streams, [sources]);
  return series;
}

const knownTotals = new WeakMap<Stream, Series>();

/** The sum of all sources. Each finding is measured against it, so it is made once. */
export function totalSeries(stream: Stream): Series {
  if (!knownTotals.has(stream)) knownTotals.set(stream, seriesWhere([stream], () => true)[0]);
  return knownTotals.get(stream)!;
}

/** Yields each track with its series in every stream. */
export function* trackSeries(streams: Stream[], tracks: Track[]): Generator<[Track, Series[]]> {
  const { siteOfSource } = streams[0].digests[0].catalog;
  const ofSite = new Map(tracks.map(({ site }): [number, number[]] => [site, []]));
  siteOfSource.forEach((site, source) => ofSite.get(site)?.push(source));
  const groups = tracks.map(({ site, source }) =>
    source === undefined ? ofSite.get(site)! : [source],
  );
  let index = 0;
  for (const series of groupSeries(streams, groups)) yield [tracks[index++], series];
}
