import { countsGoroutines, isAllLeaked, KIND_INFO } from '@/lib/profile/kinds';
import { captureBytes, captureOf } from '@/lib/holders/snapshot';
import type { HoldersCapture } from '@/lib/model/holders';
import type { Metrics } from '@/lib/profile/metrics';
import {
  totalsOf,
  type Kind,
  type Snapshot,
  type SnapshotInfo,
  type StackTable,
  type Totals,
} from '@/lib/profile/model';
import type { TraceSummary } from '@/lib/trace/schema';
import { traceBytes, traceOf } from '@/lib/trace/summary';
import { formOf } from '@/lib/profile/placing/form';
import { SourceCatalog } from './catalog';
import { waitsOf, type Waits } from './waits';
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
  /** The file that it was read from. */
  path?: string | null;
}

/** All that the detector needs of one snapshot. It keeps no reference to the snapshot. */
export interface Digest extends DigestMeta, RunMarks {
  instance: string;
  at: number;
  kind: Kind;
  /** See `formOf`. */
  form: string;
  omitted?: Snapshot['omitted'];
  /** Its values are a change over `durationMs`, and may be negative. */
  isChange?: boolean;
  durationMs?: number;
  /** Some stacks of a process, as a panic prints or a person picks them. */
  isExcerpt?: boolean;
  isLeakCheck?: boolean;
  elapsedMs?: number;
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
  /** Dumps only. */
  waits?: Waits;
  /** Captures of holders only. They explain findings, and have no part in the verdict. */
  capture?: HoldersCapture;
  /** Execution traces only. Each is judged by itself. */
  trace?: TraceSummary;
}

const DEFAULT_SAMPLING_BYTES = 512 * 1024;

const READ_TYPES = new Set([
  ...Object.values(KIND_INFO).flatMap(({ judgedTypes = [] }) => judgedTypes),
  'alloc_space',
  'inuse_objects',
]);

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
  const totals = snapshot.totals ?? totalsOf(snapshot);
  const head = digestHead({ ...snapshot, totals }, meta, catalog);
  const detail = { capture: captureOf(snapshot), trace: traceOf(snapshot) };
  return { ...head, ...detail, ...liveSources(snapshot, catalog, head.isChange) };
}

/** What a digest says apart from its samples. */
export type DigestHead = Omit<Digest, 'sources' | 'values' | 'allocated'>;

export function digestHead(
  snapshot: SnapshotInfo & Pick<Snapshot, 'goroutines'> & { totals: Totals },
  meta: DigestMeta,
  catalog: SourceCatalog,
): DigestHead {
  const { kind, period, metrics, deltaTypes, buildId, goVersion, omitted, totals } = snapshot;
  const isChange = deltaTypes?.some((type) => /^(inuse_|goroutine)/.test(type));
  const statedPeriod = period?.unit === 'bytes' ? period.value : 0;
  // Fields that follow a spread are added slowly, one at a time.
  return {
    id: meta.id,
    version: meta.version,
    at: meta.at,
    run: meta.run,
    undated: meta.undated,
    isTimeGuessed: meta.isTimeGuessed,
    path: meta.path,
    instance: meta.instance ?? '',
    kind,
    form: formOf(snapshot),
    omitted,
    isChange,
    durationMs: snapshot.durationMs,
    isExcerpt: isExcerpt(snapshot),
    isLeakCheck: snapshot.isLeakCheck,
    elapsedMs: snapshot.elapsedMs,
    totals: omitted?.totals ? { ...totals, ...omitted.totals } : totals,
    metrics,
    deltaTypes,
    buildId,
    goVersion,
    samplingBytes: statedPeriod || (kind === 'heap' ? DEFAULT_SAMPLING_BYTES : 0),
    catalog,
  };
}

const MAIN_GOROUTINE = 1;

function isExcerpt({ goroutines, format }: Pick<Snapshot, 'goroutines' | 'format'>): boolean {
  if (!goroutines) return format === 'goroutine-stacks';
  return goroutines.ids.length === 1 || !goroutines.ids.includes(MAIN_GOROUTINE);
}

/** The bytes or goroutines of the whole process. Undefined where only a part of unknown size is here. */
export function statedTotal({ kind, totals, omitted, isExcerpt }: Digest): number | undefined {
  const known = omitted ? omitted.totals : isExcerpt ? undefined : totals;
  return KIND_INFO[kind].judgedTypes
    ?.map((type) => known?.[type])
    .find((total) => total !== undefined);
}

/** Whether it has the values that its kind is judged by. A heap may hold only what was allocated. */
export function isJudgeable({ kind, totals }: Digest): boolean {
  return !!KIND_INFO[kind].judgedTypes?.some((type) => type in totals);
}

/** The same digests in time order, with one catalog among them. */
export function unify(digests: readonly Digest[]): Digest[] {
  const ordered = digests.toSorted((a, b) => a.at - b.at);
  const shared = (ordered.find(({ kind }) => kind !== 'metrics') ?? ordered.at(0))?.catalog;
  // Figures have no sources, so any catalog is right for them.
  if (shared && ordered.every(({ kind, catalog }) => catalog === shared || kind === 'metrics')) {
    return ordered.map((each) => (each.catalog === shared ? each : { ...each, catalog: shared }));
  }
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
    sources.length * (8 + (allocated ? 4 : 0) + (waits ? 16 : 0))
  );
}

function column(
  { sampleTypes, values }: Snapshot,
  types: readonly string[] = [],
): Float64Array | undefined {
  return values[sampleTypes.findIndex(({ type }) => types.includes(type))];
}

function liveSources(
  snapshot: Snapshot,
  catalog: SourceCatalog,
  isChange = false,
): Pick<Digest, 'sources' | 'values' | 'allocated' | 'waits'> {
  const amounts = column(snapshot, KIND_INFO[snapshot.kind].judgedTypes) ?? new Float64Array(0);
  const isLive = (amount: number): boolean => amount > 0 || (isChange && amount < 0);
  let live = 0;
  for (let sample = 0; sample < amounts.length; sample++) if (isLive(amounts[sample])) live++;
  const sources = new Uint32Array(live);
  const values = new Float32Array(live);
  if (live === 0) return { sources, values };

  const allocations = column(snapshot, ['alloc_space']);
  const allocated = allocations && new Float32Array(live);
  const { sampleStacks, goroutines } = snapshot;
  const entryOfSample = goroutines && new Uint32Array(amounts.length);
  const resolve = catalog.resolver(snapshot);
  const objects = column(snapshot, ['inuse_objects']);
  const variantOf = variantReader(snapshot, catalog, objects && ((i) => amounts[i] / objects[i]));
  for (let sample = 0, at = 0; sample < amounts.length; sample++) {
    if (!isLive(amounts[sample])) continue;
    if (entryOfSample) entryOfSample[sample] = at;
    sources[at] = resolve(sampleStacks[sample], variantOf(sample));
    if (allocated) allocated[at] = allocations[sample];
    values[at++] = amounts[sample];
  }
  if (!goroutines || !entryOfSample) return { sources, values, allocated };
  const siteOfEntry = Array.from(sources, (source) => catalog.siteOfSource[source]);
  return { sources, values, waits: waitsOf(goroutines, entryOfSample, siteOfEntry) };
}

/** `meanBytes` gives the size of a sample's objects where its traits do not. */
export function variantReader(
  snapshot: Pick<Snapshot, 'kind' | 'traits' | 'sampleTraits'>,
  catalog: SourceCatalog,
  meanBytes?: (sample: number) => number,
): (sample: number) => number {
  const { kind, traits, sampleTraits } = snapshot;
  const byTraits = new Int32Array(traits.length).fill(-1);
  if (countsGoroutines(kind)) {
    const allLeaked = isAllLeaked(kind);
    return (sample) => {
      const id = sampleTraits[sample];
      if (byTraits[id] >= 0) return byTraits[id];
      const own = traits[id];
      return (byTraits[id] = catalog.goroutineVariant(allLeaked ? { ...own, leaked: true } : own));
    };
  }
  const memory = kind === 'native' ? 'native' : 'heap';
  return (sample) => {
    const id = sampleTraits[sample];
    if (byTraits[id] >= 0) return byTraits[id];
    const { objectBytes } = traits[id];
    if (objectBytes) return (byTraits[id] = catalog.sizeVariant(memory, objectBytes));
    return catalog.sizeVariant(memory, meanBytes?.(sample) ?? 0);
  };
}
