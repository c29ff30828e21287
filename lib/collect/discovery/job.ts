import { resolve } from 'node:path';
import type { App } from '@/lib/platform/app';
import { repeat, type Job } from '@/lib/platform/jobs';
import { systemNetwork } from '@/lib/platform/outbound/network';
import { newId } from '@/lib/store/ids';
import { releaseLease, takeLease } from '@/lib/store/leases';
import {
  deleteFileDiscoveries,
  discoveryLease,
  findDiscovery,
  listDueDiscoveries,
  putDiscovery,
  scheduleRefresh,
  type Discovery,
} from '@/lib/store/polling/discoveries';
import type { DiscoveryOptions } from './options';
import { refreshDiscovery } from './refresh';

const TARGETS_FILE_ID = 'file';
const FILE_REFRESH_SECONDS = 5;
const NETWORK_REFRESH_SECONDS = 30;
/** A replica that dies in mid-refresh holds up a changed discovery for no longer than this. */
const LONGEST_LEASE_MS = 30_000;

export function startDiscovery(app: App): Job {
  const running = new Map<string, Promise<unknown>>();
  let isFileAdopted = false;
  const turns = repeat(app, 'discovery', 500, async (stopping) => {
    if (!isFileAdopted) await adoptTargetsFile(app);
    isFileAdopted = true;
    // They run side by side, so a source that hangs holds up no other.
    for (const discovery of await listDueDiscoveries(app.store, Date.now())) {
      const { id } = discovery;
      if (running.has(id)) continue;
      const work = discovery.type === 'kubernetes' ? follow : refreshIfUnclaimed;
      const refreshed = work(app, discovery, stopping).catch((err: unknown) => {
        if (!stopping.aborted) app.log.error({ err, discovery: id }, 'Discovery failed');
      });
      running.set(
        id,
        refreshed.finally(() => running.delete(id)),
      );
    }
  });
  return {
    async stop() {
      await turns.stop();
      await Promise.all(running.values());
    },
  };
}

async function adoptTargetsFile({ store, config }: App): Promise<void> {
  const path = config.settings.LEAKSCOPE_TARGETS_FILE;
  if (!path) return deleteFileDiscoveries(store, []);
  const file = { type: 'file', source: resolve(path), inFile: true, options: '{}' };
  await putDiscovery(store, { id: TARGETS_FILE_ID, serviceId: null, credentials: null, ...file });
}

async function follow(app: App, discovery: Discovery, stopping: AbortSignal): Promise<void> {
  const { followCluster } = await import('./follow-cluster');
  const allowList = app.config.settings.LEAKSCOPE_OUTBOUND_ALLOW;
  await followCluster({ ...app, allowList }, discovery, stopping);
}

/** Does nothing where another replica got there first. */
export async function refreshIfUnclaimed(
  app: App,
  listed: Discovery,
  signal?: AbortSignal,
): Promise<void> {
  const { store } = app;
  // A holder of its own, since a request and the job can meet here on one replica.
  const [lease, holder] = [discoveryLease(listed.id), newId()];
  const leaseMs = Math.min(periodMs(listed), LONGEST_LEASE_MS);
  if (!(await takeLease(store, lease, holder, leaseMs))) return;
  try {
    const discovery = await findDiscovery(store, listed.id);
    if (discovery && discovery.nextRefreshAt <= Date.now()) await refresh(app, discovery, signal);
  } finally {
    await releaseLease(store, lease, holder);
  }
}

function periodMs({ type, options }: Discovery): number {
  const usual = type.startsWith('file') ? FILE_REFRESH_SECONDS : NETWORK_REFRESH_SECONDS;
  const { refreshSeconds = usual } = JSON.parse(options) as DiscoveryOptions;
  return refreshSeconds * 1000;
}

async function refresh(app: App, discovery: Discovery, signal?: AbortSignal): Promise<void> {
  const { store, secrets, config, log } = app;
  await scheduleRefresh(store, discovery, Date.now() + periodMs(discovery));
  const allowList = config.settings.LEAKSCOPE_OUTBOUND_ALLOW;
  const context = { store, secrets, allowList, network: systemNetwork, signal };
  const cause = await refreshDiscovery(context, discovery);
  if (cause && cause !== discovery.lastError) {
    log.warn({ source: discovery.source, cause }, 'Discovery has a problem');
  }
}
