import { UserError } from '@/lib/util/errors';
import type { PrometheusSource } from '../generated/sqlite/client';
import type { Db, Store } from '../store';

export type { PrometheusSource };

/** Where a source stands after a read that succeeded. */
export interface ReadProgress extends Pick<PrometheusSource, 'readUntil' | 'nextReadAt'> {
  learned: object;
  /** The read adds to the past, which voids a recent report. */
  isBackfill: boolean;
}

type Settings = Omit<
  PrometheusSource,
  'savedAt' | 'nextReadAt' | 'lastSuccessAt' | 'failures' | 'lastError'
>;

export function findSource(store: Store, serviceId: string): Promise<PrometheusSource | null> {
  return store.db.prometheusSource.findUnique({ where: { serviceId } });
}

export async function getSource(store: Store, serviceId: string): Promise<PrometheusSource> {
  const source = await findSource(store, serviceId);
  if (!source) throw new UserError('not_found', 'The service does not read from Prometheus.');
  return source;
}

/** The one that was saved last comes first. */
export function listSources(store: Store): Promise<PrometheusSource[]> {
  return store.db.prometheusSource.findMany({ orderBy: { savedAt: 'desc' } });
}

export async function listDueSources(store: Store, now: number): Promise<string[]> {
  const due = await store.db.prometheusSource.findMany({
    where: { nextReadAt: { lte: now } },
    select: { serviceId: true },
  });
  return due.map(({ serviceId }) => serviceId);
}

export function putSource(store: Store, settings: Settings): Promise<PrometheusSource> {
  const row = { ...settings, savedAt: Date.now(), nextReadAt: 0, failures: 0, lastError: null };
  const where = { serviceId: settings.serviceId };
  return store.db.prometheusSource.upsert({ where, create: row, update: row });
}

export async function deleteSource(store: Store, serviceId: string): Promise<void> {
  await store.db.prometheusSource.deleteMany({ where: { serviceId } });
}

/** False when the source is no longer as it was when the read began. */
export async function advanceSource(
  db: Db,
  { serviceId, savedAt, readUntil: before }: PrometheusSource,
  { readUntil, nextReadAt, learned }: ReadProgress,
): Promise<boolean> {
  const health = { lastSuccessAt: Date.now(), failures: 0, lastError: null };
  const { count } = await db.prometheusSource.updateMany({
    where: { serviceId, savedAt, readUntil: before },
    data: { readUntil, nextReadAt, learned: JSON.stringify(learned), ...health },
  });
  return count > 0;
}

export async function recordFailure(
  store: Store,
  { serviceId, savedAt }: PrometheusSource,
  lastError: string,
  nextReadAt: number,
): Promise<void> {
  await store.db.prometheusSource.updateMany({
    where: { serviceId, savedAt },
    data: { lastError, nextReadAt, failures: { increment: 1 } },
  });
}
