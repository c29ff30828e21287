import { UserError } from '@/lib/util/errors';
import type { Discovery } from '../generated/sqlite/client';
import type { Store } from '../store';

export type { Discovery };
export type ListedDiscovery = Discovery & {
  service: { name: string } | null;
  _count: { targets: number };
};
export type DiscoverySettings = Pick<
  Discovery,
  'id' | 'type' | 'source' | 'serviceId' | 'inFile' | 'options' | 'credentials'
>;

const include = {
  service: { select: { name: true } },
  _count: { select: { targets: true } },
} as const;

export function listDiscoveries(store: Store): Promise<ListedDiscovery[]> {
  return store.db.discovery.findMany({ include, orderBy: [{ createdAt: 'asc' }, { id: 'asc' }] });
}

export function findDiscovery(store: Store, id: string): Promise<Discovery | null> {
  return store.db.discovery.findUnique({ where: { id } });
}

export async function getDiscovery(store: Store, id: string): Promise<ListedDiscovery> {
  const discovery = await store.db.discovery.findUnique({ where: { id }, include });
  if (!discovery) throw new UserError('not_found', `There is no discovery "${id}".`);
  return discovery;
}

/** Adds or changes one, and makes it due. */
export function putDiscovery(store: Store, settings: DiscoverySettings): Promise<Discovery> {
  const update = { ...settings, nextRefreshAt: 0 };
  const create = { ...update, createdAt: Date.now() };
  return store.db.discovery.upsert({ where: { id: settings.id }, create, update });
}

export function listDueDiscoveries(store: Store, now: number): Promise<Discovery[]> {
  return store.db.discovery.findMany({ where: { nextRefreshAt: { lte: now } } });
}

export function discoveryLease(id: string): string {
  return `discovery ${id}`;
}

/** For the holder of its lease. One that has been changed since it was read stays due. */
export async function scheduleRefresh(
  store: Store,
  { id, source, serviceId, options, credentials }: Discovery,
  nextRefreshAt: number,
): Promise<void> {
  const where = { id, source, serviceId, options, credentials };
  await store.db.discovery.updateMany({ where, data: { nextRefreshAt } });
}

export async function recordRefresh(
  store: Store,
  id: string,
  lastError: string | null,
): Promise<void> {
  await store.db.discovery.updateMany({
    where: { id },
    data: { lastRefreshAt: Date.now(), lastError },
  });
}

/** Its targets go with it. */
export async function deleteDiscovery(store: Store, id: string): Promise<void> {
  await store.db.discovery.deleteMany({ where: { id } });
}

export async function deleteFileDiscoveries(store: Store, keptIds: string[]): Promise<void> {
  await store.db.discovery.deleteMany({ where: { inFile: true, id: { notIn: keptIds } } });
}
