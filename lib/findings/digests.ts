import { LRUCache } from 'lru-cache';
import { SourceCatalog } from '@/lib/detect/input/catalog';
import { digest, digestBytes, digestReads, type Digest } from '@/lib/detect/input/digest';
import { isGuessedTime } from '@/lib/formats/capture-time';
import type { Kind } from '@/lib/profile/model';
import { scanSnapshots } from '@/lib/store/snapshots/scan';
import type { Service } from '@/lib/store/services';
import { spreadSnapshots, type Budget, type Window } from '@/lib/store/snapshots/spread';
import type { Store } from '@/lib/store/store';

const CACHE_BYTES = 256 * 1024 * 1024;

/** Digests that are kept beyond those last asked for, so that a second range stays cheap too. */
const SPARE_DIGESTS = 8000;

interface Cached {
  /** When the dictionary sheds stacks, the catalog must shed them too. */
  dictionaryEpoch: number;
  catalog: SourceCatalog;
  /** Least recently used first. */
  digests: Map<string, Digest>;
}

const cache = new LRUCache<string, Cached>({
  maxSize: CACHE_BYTES,
  sizeCalculation: ({ catalog, digests }) =>
    [...digests.values()].reduce((sum, one) => sum + digestBytes(one), catalog.bytes + 1),
});

/** Only snapshots that this thread has not met are decoded. */
export async function loadDigests(
  store: Store,
  service: Service,
  window: Omit<Window, 'serviceId'>,
  kinds: readonly Kind[],
  budget: Budget,
): Promise<Digest[]> {
  const wanted = await spreadSnapshots(store, { ...window, serviceId: service.id }, kinds, budget);
  const cached = takeCached(service);
  const { catalog, digests } = cached;
  const missing = wanted.map(({ id }) => id).filter((id) => !digests.has(id));
  for await (const snapshot of scanSnapshots(store, missing, digestReads)) {
    const { id, capturedAt: at, run, timeSource, fileName: path } = snapshot;
    const time = { undated: timeSource === 'invented', isTimeGuessed: isGuessedTime(timeSource) };
    digests.set(id, digest(snapshot, { id, at, run, path, ...time }, catalog));
  }
  const found = wanted.flatMap(({ id, instance, version, capturedAt: at }) => {
    const known = digests.get(id);
    if (!known) return [];
    digests.delete(id);
    digests.set(id, known);
    // These can be corrected after the digest was made.
    const corrected = known.at !== at && { undated: false, isTimeGuessed: false };
    return { ...known, instance, version, at, ...corrected };
  });
  for (const id of digests.keys()) {
    if (digests.size <= found.length + SPARE_DIGESTS) break;
    digests.delete(id);
  }
  cache.set(service.id, cached);
  return found;
}

function takeCached({ id, dictionaryEpoch }: Service): Cached {
  const cached = cache.get(id);
  cache.delete(id);
  if (cached?.dictionaryEpoch === dictionaryEpoch) return cached;
  return { dictionaryEpoch, catalog: new SourceCatalog(), digests: new Map() };
}
