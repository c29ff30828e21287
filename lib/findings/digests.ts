import { SourceCatalog } from '@/lib/detect/input/catalog';
import { digest, digestBytes, digestHead, digestReads } from '@/lib/detect/input/digest';
import type { Digest, DigestMeta } from '@/lib/detect/input/digest';
import { steppedDigest, steppedSources, stepsOf } from '@/lib/detect/input/stepped';
import type { SteppedSources } from '@/lib/detect/input/stepped';
import { isGuessedTime } from '@/lib/formats/capture-time';
import { KIND_INFO, type Kind } from '@/lib/profile/kinds';
import type { SnapshotSummary } from '@/lib/profile/series/summary';
import { findSummaries, scanSnapshots } from '@/lib/store/snapshots/scan';
import type { Service } from '@/lib/store/services';
import { spreadSnapshots } from '@/lib/store/snapshots/spread';
import type { SnapshotQuota, SnapshotRef, ServiceRange } from '@/lib/store/snapshots/spread';
import type { Store } from '@/lib/store/store';
import { loadSteps } from '@/lib/store/sums/load-steps';
import { Cache } from '@/lib/util/cache';

/** Digests that are kept beyond those last asked for, so that a second range stays cheap too. */
const SPARE_DIGESTS = 8000;

/** What a digest holds apart from its steps. */
const STEPPED_DIGEST_BYTES = 1000;

interface Cached {
  /** When the dictionary sheds stacks, the catalog must shed them too. */
  dictionaryEpoch: number;
  catalog: SourceCatalog;
  /** Least recently used first. */
  digests: Map<string, Digest>;
}

const cache = new Cache<Cached>(({ catalog, digests }) => {
  const shared = new Set<SteppedSources>();
  let bytes = catalog.bytes;
  for (const each of digests.values()) {
    const steps = stepsOf(each);
    if (steps) shared.add(steps);
    bytes += steps ? STEPPED_DIGEST_BYTES : digestBytes(each);
  }
  for (const { byteSize } of shared) bytes += byteSize;
  return bytes;
});

/** Only snapshots that this thread has not met are read, and from stored steps where there are any. */
export async function loadDigests(
  store: Store,
  service: Service,
  window: Omit<ServiceRange, 'serviceId'>,
  kinds: readonly Kind[],
  budget: SnapshotQuota,
): Promise<Digest[]> {
  const wanted = await spreadSnapshots(store, { ...window, serviceId: service.id }, kinds, budget);
  const cached = takeCached(service);
  const { catalog, digests } = cached;
  for (const { id, instance, version, capturedAt } of wanted) {
    const known = digests.get(id);
    // These can be corrected after the digest was made.
    const isSame = known?.instance === instance && known.version === version;
    if (!isSame || known.at !== capturedAt) digests.delete(id);
  }
  if (wanted.some(({ id }) => !digests.has(id))) await readSteps(store, service, wanted, cached);
  const missing = wanted.map(({ id }) => id).filter((id) => !digests.has(id));
  for await (const snapshot of scanSnapshots(store, missing, digestReads)) {
    digests.set(snapshot.id, digest(snapshot, metaOf(snapshot), catalog));
  }
  const found = wanted.flatMap(({ id }) => digests.get(id) ?? []);
  for (const each of found) {
    digests.delete(each.id);
    digests.set(each.id, each);
  }
  for (const id of digests.keys()) {
    if (digests.size <= found.length + SPARE_DIGESTS) break;
    digests.delete(id);
  }
  cache.set(service.id, cached);
  return found;
}

/** Steps also replace digests that were read singly before, which take far more memory. */
async function readSteps(
  store: Store,
  service: Service,
  wanted: SnapshotRef[],
  { catalog, digests }: Cached,
): Promise<void> {
  const unstepped = wanted.filter(({ id, kind }) => {
    const known = digests.get(id);
    return KIND_INFO[kind].chart && !(known && stepsOf(known));
  });
  const places = new Map<string, [steps: SteppedSources, row: number]>();
  for await (const { series, rows } of loadSteps(store, service.id, unstepped)) {
    const steps = steppedSources(series, catalog);
    for (const [id, row] of rows) places.set(id, [steps, row]);
  }
  for (const summary of await findSummaries(store, [...places.keys()])) {
    const head = digestHead(summary, metaOf(summary), catalog);
    digests.set(summary.id, steppedDigest(head, ...places.get(summary.id)!));
  }
}

function metaOf(summary: SnapshotSummary): DigestMeta {
  const { id, instance, version, capturedAt: at, run, timeSource, fileName: path } = summary;
  const [undated, isTimeGuessed] = [timeSource === 'invented', isGuessedTime(timeSource)];
  return { id, instance, version, at, run, path, undated, isTimeGuessed };
}

function takeCached({ id, dictionaryEpoch }: Service): Cached {
  const cached = cache.get(id);
  cache.delete(id);
  if (cached?.dictionaryEpoch === dictionaryEpoch) return cached;
  return {
    dictionaryEpoch,
    catalog: new SourceCatalog({ fromDictionary: true }),
    digests: new Map(),
  };
}
