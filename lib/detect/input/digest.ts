import { captureBytes, captureOf } from '@/lib/holders/snapshot';
import type { HoldersCapture } from '@/lib/model/holders';
import type { Metrics } from '@/lib/profile/metrics';
import {
  totalsOf,
  type Kind,
  type Snapshot,
  type StackTable,
  type Totals,
} from '@/lib/profile/model';
import type { TraceSummary } from '@/lib/trace/schema';
import { traceBytes, traceOf } from '@/lib/trace/summary';
import { SourceCatalog } from './catalog';
import type { RunMarks } from '@/lib/profile/series/restart';

export interface DigestMeta {
  id: string;
  instance?: string;
  version?: string | null;
  /** Milliseconds since the epoch. */
  at: number;
  /** The sender's own name for the run, where it has one. */
  run?: string | null;
  /** `at` gives the order of snapshots but not their spacing, so no rate is reported. */
  undated?: boolean;
  /** `at` is only when the file was written or sent, and the snapshot may be much older. */
  isTimeGuessed?: boolean;
}

/** All that the detector needs of one snapshot. It keeps no reference to the snapshot. */
export interface Digest extends DigestMeta, RunMarks {
  instance: string;
  at: number;
  kind: Kind;
  metrics: Metrics;
  goVersion?: string;
  /** The mean bytes between samples. 0 where values are exact. */
  samplingBytes: number;
  catalog: SourceCatalog;
  /** Source `sources[i]` holds `values[i]` bytes or goroutines. A source may come twice. */
  sources: Uint32Array;
  values: Float32Array;
  /** Heaps only: the bytes that `sources[i]` has allocated, freed ones included. */
  allocated?: Float32Array;
  /** Dumps only: how many of `values[i]` have waited `LONG_WAIT_MINUTES`, and the longest wait. */
  waits?: { long: Uint32Array; longestMinutes: Uint32Array };
  /** Captures of holders only. They explain findings, and have no part in the verdict. */
  capture?: HoldersCapture;
  /** Execution traces only. Each is judged by itself. */
  trace?: TraceSummary;
}

export const LONG_WAIT_MINUTES = 10;
const DEFAULT_SAMPLING_BYTES = 512 * 1024;

const VALUE_TYPES: Partial<Record<Kind, string[]>> = {
  heap: ['inuse_space'],
  native: ['inuse_space'],
  goroutine: ['goroutine', 'goroutines'],
  goroutineleak: ['goroutineleak', 'goroutine'],
  mutex: ['delay'],
};

const READ_TYPES = new Set([...Object.values(VALUE_TYPES).flat(), 'alloc_space', 'inuse_objects']);

/** Whether a digest needs the samples of this type. Of the others it takes only the total. */
export function digestReads(type: string): boolean {
  return READ_TYPES.has(type);
}

const catalogs = new WeakMap<StackTable, SourceCatalog>();

function catalogFor(table: StackTable): SourceCatalog {
  let catalog = catalogs.get(table);
  if (!catalog) catalogs.set(table, (catalog = new SourceCatalog()));
  return catalog;
}

/**
 * Snapshots with one stack table share a catalog by themselves. Where tables differ, pass one
 * catalog for the whole service: each stack is then resolved and held once.
 */
export function digest(
  snapshot: Snapshot & { totals?: Totals },
  meta: DigestMeta,
  catalog: SourceCatalog = catalogFor(snapshot.stacks),
): Digest {
  const { kind, period, metrics, deltaTypes, buildId, goVersion } = snapshot;
  const statedPeriod = period?.unit === 'bytes' ? period.value : 0;
  return {
    ...meta,
    instance: meta.instance ?? '',
    kind,
    totals: snapshot.totals ?? totalsOf(snapshot),
    metrics,
    deltaTypes,
    buildId,
    goVersion,
    samplingBytes: statedPeriod || (kind === 'heap' ? DEFAULT_SAMPLING_BYTES : 0),
    catalog,
    capture: captureOf(snapshot),
    trace: traceOf(snapshot),
    ...liveSources(snapshot, catalog),
  };
}

/** The same digests in time order, with one catalog among them. */
export function unify(digests: readonly Digest[]): Digest[] {
  const ordered = digests.toSorted((a, b) => a.at - b.at);
  if (ordered.every(({ catalog }) => catalog === ordered[0].catalog)) return ordered;
  const catalog = new SourceCatalog();
  const adopters = new Map<SourceCatalog, (source: number) => number>();
  return ordered.map((each) => {
    const adopt = adopters.get(each.catalog) ?? catalog.adopter(each.catalog);
    adopters.set(each.catalog, adopt);
    return { ...each, catalog, sources: each.sources.map(adopt) };
  });
}

/** An estimate of the memory that a digest holds, apart from its catalog. */
export function digestBytes({ sources, allocated, waits, capture, trace }: Digest): number {
  return (
    1000 +
    (capture ? captureBytes(capture) : 0) +
    (trace ? traceBytes(trace) : 0) +
    sources.length * (8 + (allocated ? 4 : 0) + (waits ? 8 : 0))
  );
}

function column({ sampleTypes, values }: Snapshot, types: string[] = []): Float64Array | undefined {
  return values[sampleTypes.findIndex(({ type }) => types.includes(type))];
}

function liveSources(
  snapshot: Snapshot,
  catalog: SourceCatalog,
): Pick<Digest, 'sources' | 'values' | 'allocated' | 'waits'> {
  const amounts = column(snapshot, VALUE_TYPES[snapshot.kind]) ?? new Float64Array(0);
  let live = 0;
  for (let sample = 0; sample < amounts.length; sample++) if (amounts[sample] > 0) live++;
  const sources = new Uint32Array(live);
  const values = new Float32Array(live);
  if (live === 0) return { sources, values };

  const allocations = column(snapshot, ['alloc_space']);
  const allocated = allocations && new Float32Array(live);
  const { sampleStacks } = snapshot;
  const resolve = catalog.resolver(snapshot);
  const variantOf = variantReader(snapshot, amounts, catalog);
  for (let sample = 0, at = 0; sample < amounts.length; sample++) {
    if (!(amounts[sample] > 0)) continue;
    sources[at] = resolve(sampleStacks[sample], variantOf(sample));
    if (allocated) allocated[at] = allocations[sample];
    values[at++] = amounts[sample];
  }
  return { sources, values, allocated, waits: snapshot.goroutines && waitsOf(snapshot, amounts) };
}

function variantReader(
  snapshot: Snapshot,
  amounts: Float64Array,
  catalog: SourceCatalog,
): (sample: number) => number {
  const { kind, traits, sampleTraits } = snapshot;
  const byTraits = new Int32Array(traits.length).fill(-1);
  if (kind === 'goroutine' || kind === 'goroutineleak') {
    const allLeaked = kind === 'goroutineleak';
    return (sample) => {
      const id = sampleTraits[sample];
      if (byTraits[id] >= 0) return byTraits[id];
      const own = traits[id];
      return (byTraits[id] = catalog.goroutineVariant(allLeaked ? { ...own, leaked: true } : own));
    };
  }
  const memory = kind === 'native' ? 'native' : 'heap';
  const objects = column(snapshot, ['inuse_objects']);
  return (sample) => {
    const id = sampleTraits[sample];
    if (byTraits[id] >= 0) return byTraits[id];
    const { objectBytes } = traits[id];
    if (objectBytes) return (byTraits[id] = catalog.sizeVariant(memory, objectBytes));
    return catalog.sizeVariant(memory, objects ? amounts[sample] / objects[sample] : 0);
  };
}

function waitsOf({ goroutines }: Snapshot, amounts: Float64Array): Digest['waits'] {
  const long = new Uint32Array(amounts.length);
  const longestMinutes = new Uint32Array(amounts.length);
  goroutines?.samples.forEach((sample, index) => {
    const minutes = goroutines.waitMinutes[index];
    if (minutes >= LONG_WAIT_MINUTES) long[sample]++;
    longestMinutes[sample] = Math.max(longestMinutes[sample], minutes);
  });
  const isLive = (_: number, sample: number): boolean => amounts[sample] > 0;
  return { long: long.filter(isLive), longestMinutes: longestMinutes.filter(isLive) };
}
