import type { Snapshot } from '@/lib/profile/model';
import { restartBetween } from '@/lib/profile/series/restart';
import type { SnapshotSummary } from '@/lib/profile/series/summary';
import { loadSnapshots } from '@/lib/store/snapshots/load';
import { listSummaries } from '@/lib/store/snapshots/rows';
import { moveToRun } from '@/lib/store/snapshots/runs';
import type { Store } from '@/lib/store/store';
import { beginsAfresh, carriedOver, goesBackwards, heapsSinceRestart } from './delta-signs';

/** A heap profile changes only at a collection. At Alloy's 15 s, this spans Go's 2 minutes. */
const HEAPS_LOOKED_BACK = 10;

/** A pushed profile that is not yet stored. */
export interface Arrival {
  snapshot: Snapshot;
  serviceId: string;
  instance: string;
  version: string;
  capturedAt: number;
}

function recentHeaps(store: Store, arrival: Arrival): Promise<SnapshotSummary[]> {
  const { serviceId, instance, capturedAt } = arrival;
  const filter = { instance, kind: 'heap', to: capturedAt - 1 } as const;
  const page = { limit: HEAPS_LOOKED_BACK, newestFirst: true };
  return listSummaries(store.db, serviceId, filter, page);
}

/** Newest first. */
async function load(
  store: Store,
  heaps: SnapshotSummary[],
): Promise<(Snapshot & SnapshotSummary)[]> {
  const loaded = [];
  const ids = heaps.map(({ id }) => id);
  for await (const heap of loadSnapshots(store, ids)) loaded.push(heap);
  return loaded.sort((a, b) => b.capturedAt - a.capturedAt);
}

/** Whether a profile with no label is a delta, by its own samples or by its process's heaps. */
export async function seemsDelta(store: Store, arrival: Arrival): Promise<boolean> {
  const { kind } = arrival.snapshot;
  if (kind === 'heap' && carriedOver(arrival.snapshot) > 0) return true;
  if (!['heap', 'block', 'mutex'].includes(kind)) return false;
  const heaps = await recentHeaps(store, arrival);
  if (!heaps[0]?.deltaTypes) return false;
  return kind !== 'heap' || (await load(store, heaps)).some((heap) => carriedOver(heap) > 0);
}

/**
 * Deltas have no total that falls at a restart, so each heap is given the name of its run.
 * `isSubtracted` is for those that Alloy made. A restart may show in them only a few scrapes late,
 * and then the heaps since it are moved to the new run.
 */
export async function runOfDelta(
  store: Store,
  arrival: Arrival,
  isSubtracted: boolean,
): Promise<string> {
  const { snapshot, version, capturedAt } = arrival;
  const heaps = await recentHeaps(store, arrival);
  const [previous] = heaps;
  const build = { version, buildId: snapshot.buildId, totals: {} };
  if (!previous || restartBetween({ ...previous, totals: {} }, build)) return runFrom(capturedAt);
  const ofRun = heaps.filter(({ run }) => run === previous.run);

  let since: SnapshotSummary[] | undefined;
  if (isSubtracted && goesBackwards(snapshot)) {
    const earlier = await load(store, ofRun);
    const count = heapsSinceRestart(snapshot, earlier);
    if (count !== undefined) since = earlier.slice(0, count);
  } else if (carriedOver(snapshot) === 0) {
    const [last] = await load(store, [previous]);
    if (last && beginsAfresh(snapshot, last)) since = [];
  }
  if (!since) return previous.run ?? runFrom(capturedAt);
  const run = runFrom(since.at(-1)?.capturedAt ?? capturedAt);
  if (since.length > 0) await moveToRun(store, since, run);
  return run;
}

function runFrom(firstAt: number): string {
  return `since ${new Date(firstAt).toISOString()}`;
}
