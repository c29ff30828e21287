import { setMaxListeners } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import type { App } from '@/lib/platform/app';
import { releaseLease, takeLease } from '@/lib/store/leases';
import {
  discoveryLease,
  findDiscovery,
  recordRefresh,
  scheduleRefresh,
} from '@/lib/store/polling/discoveries';
import type { Discovery } from '@/lib/store/polling/discoveries';
import { PodClient } from '../kubernetes/client';
import { findCluster } from '../kubernetes/find-cluster';
import { PodWatch, type PodListener } from '../kubernetes/watch';
import { optionsOf } from '../polling/reach';
import { KillQueue } from './kill-queue';
import type { DiscoveryOptions, DiscoveredList } from './options';
import { listPod, type PodListing } from './pods';
import { applyListing } from './refresh';
import type { SyncContext } from './sync';

const TICK_MS = 250;
const LEASE_MS = 30_000;
const RENEW_MS = 5000;
/** With no change in the cluster, the targets are still set right this often: a person may have deleted a service. */
const RESYNC_MS = 60_000;
/** A cluster that never stops changing gets at most a fifth of the server's time. */
const REST_FACTOR = 4;
/** The first sync of a large cluster is far slower than those after it. */
const LONGEST_REST_MS = 10_000;

export type FollowContext = SyncContext & Pick<App, 'replica' | 'log'> & { allowList: string[] };

/**
 * Keeps a discovery's targets in step with its pods, on the one replica that gets the lease.
 * It ends at a stop, or when the discovery is changed or removed.
 */
export async function followCluster(
  context: FollowContext,
  discovery: Discovery,
  stopping: AbortSignal,
): Promise<void> {
  const { store, replica } = context;
  const lease = discoveryLease(discovery.id);
  // While it is held the discovery is not due, so the other replicas do not even ask.
  const hold = async (): Promise<boolean> => {
    const now = await findDiscovery(store, discovery.id);
    if (now?.options !== discovery.options || now.credentials !== discovery.credentials)
      return false;
    if (!(await takeLease(store, lease, replica, LEASE_MS))) return false;
    await scheduleRefresh(store, now, Date.now() + LEASE_MS);
    return true;
  };
  if (!(await hold())) return;
  const ending = new AbortController();
  setMaxListeners(0, ending.signal);
  try {
    await follow(context, discovery, ending, async () => !stopping.aborted && hold(), stopping);
  } finally {
    ending.abort();
    await releaseLease(store, lease, replica);
  }
  const left = stopping.aborted && (await findDiscovery(store, discovery.id));
  if (left) await scheduleRefresh(store, left, 0);
}

async function follow(
  context: FollowContext,
  discovery: Discovery,
  ending: AbortController,
  hold: () => Promise<boolean>,
  stopping: AbortSignal,
): Promise<void> {
  const options = JSON.parse(discovery.options) as DiscoveryOptions;
  const { kubernetes: selection = {} } = options;
  const kills = new KillQueue(context.store, discovery.serviceId);
  let [isChanged, hasKills] = [false, false];
  const listener: PodListener<KeptPod> = {
    onChange: () => (isChanged = true),
    read(pod) {
      const { kills: reported, ...kept } = listPod(pod, options, !!discovery.serviceId);
      for (const kill of reported) kills.add(kill);
      hasKills ||= reported.length > 0;
      return kept.found || kept.problem ? kept : null;
    },
  };
  const client = new PodClient(() => findCluster(selection), context.allowList, ending.signal);
  const watches = (selection.namespaces?.length ? selection.namespaces : [undefined]).map(
    (namespace) => new PodWatch(client, { namespace, selector: selection.selector }, listener),
  );
  for (const watch of watches) watch.run().catch((error: unknown) => ending.abort(error));

  let { lastError } = discovery;
  let [renewAt, restUntil, resyncAt] = [0, 0, Infinity];
  while (!stopping.aborted) {
    await sleep(TICK_MS);
    ending.signal.throwIfAborted();
    const now = Date.now();
    const syncs = (isChanged || now >= resyncAt) && now >= restUntil;
    if (!syncs && !hasKills && now < renewAt) continue;
    if (!(await hold())) return;
    renewAt = now + RENEW_MS;
    if (syncs) {
      isChanged = false;
      const cause = await applyListing(context, discovery, async () => listingOf(watches));
      if (cause && cause !== lastError) {
        context.log.warn({ source: discovery.source, cause }, 'Discovery has a problem');
      }
      lastError = cause;
      restUntil = Date.now() + Math.min((Date.now() - now) * REST_FACTOR, LONGEST_REST_MS);
      resyncAt = now + RESYNC_MS;
    } else if (watches.some(({ pods }) => pods)) {
      await recordRefresh(context.store, discovery.id, lastError);
    }
    // A kill's service comes with its target.
    if (!syncs && (isChanged || resyncAt === Infinity)) continue;
    hasKills = false;
    await kills.flush();
  }
}

type KeptPod = Omit<PodListing, 'kills'>;

function listingOf(watches: PodWatch<KeptPod>[]): DiscoveredList {
  const pods = watches.flatMap((watch) => [...(watch.pods?.values() ?? [])]);
  const unread = watches.filter((watch) => !watch.pods).map(({ scope }) => scope.namespace);
  return {
    found: pods.flatMap(({ found }) => found ?? []),
    problems: [...watches, ...pods].flatMap(({ problem }) => problem ?? []),
    isUnknown: (target) => unread.some((name) => !name || name === optionsOf(target).namespace),
  };
}
