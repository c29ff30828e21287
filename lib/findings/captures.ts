import { Cache } from '@/lib/util/cache';
import { SourceCatalog } from '@/lib/detect/input/catalog';
import { digest, digestBytes, type Digest } from '@/lib/detect/input/digest';
import { kindsWith } from '@/lib/profile/kinds';
import type { Service } from '@/lib/store/services';
import { loadSnapshots } from '@/lib/store/snapshots/load';
import {
  spreadSnapshots,
  type SnapshotQuota,
  type ServiceRange,
} from '@/lib/store/snapshots/spread';
import type { Store } from '@/lib/store/store';

/** A few captures of each instance show whether a holder only grows. Each can be megabytes. */
export const CAPTURE_BUDGET = {
  recent: { inAll: 24, fewest: 3, most: 8 },
  history: { inAll: 12, fewest: 2, most: 4 },
};

const cache = new Cache<Digest>(digestBytes);

/** The digests of the window's captures of holders, and of its execution traces. */
export async function loadCaptures(
  store: Store,
  service: Service,
  window: Omit<ServiceRange, 'serviceId'>,
  budget: SnapshotQuota,
): Promise<Digest[]> {
  const scope = { ...window, serviceId: service.id };
  const wanted = await spreadSnapshots(store, scope, kindsWith('standsAlone'), budget);
  const known = new Map(wanted.map(({ id }) => [id, cache.get(id)]));
  const missing = [...known.keys()].filter((id) => !known.get(id));
  for await (const snapshot of loadSnapshots(store, missing)) {
    const { id, capturedAt: at } = snapshot;
    const made = digest(snapshot, { id, at }, new SourceCatalog());
    known.set(id, made);
    cache.set(id, made);
  }
  return wanted.flatMap(({ id, instance, version, capturedAt: at }) => {
    const found = known.get(id);
    // These can be corrected after the digest was made.
    return found ? { ...found, instance, version, at } : [];
  });
}
