import { isDeepStrictEqual } from 'node:util';
import type { AlertMessage } from '@/lib/model/alert-json';
import type { Alert, AlertStatus } from '@/lib/model/alert';
import { UserError } from '@/lib/util/errors';
import { queueDeliveries } from './deliveries';
import type { Alert as Row, Prisma } from '../generated/sqlite/client';
import { isUniqueViolation } from '../services';
import { batches, type Db, type Store } from '../store';

const OPEN = { in: ['pending', 'firing'] };

function toAlert({ data, needsEvidence, ...columns }: Row): Alert {
  return { ...(JSON.parse(data) as Alert), ...columns, status: columns.status as AlertStatus };
}

async function findAlerts(store: Store, query: Prisma.AlertFindManyArgs): Promise<Alert[]> {
  const orderBy = [{ openedAt: 'asc' as const }, { id: 'asc' as const }];
  return (await store.db.alert.findMany({ orderBy, ...query })).map(toAlert);
}

export interface AlertFilter {
  serviceId?: string;
  status?: AlertStatus | 'open';
  /** Alerts that were open at some time in this range. */
  from?: number;
  to?: number;
  limit?: number;
}

/** Newest first. */
export function listAlerts(store: Store, filter: AlertFilter): Promise<Alert[]> {
  const { serviceId, status, from = 0, to, limit } = filter;
  return findAlerts(store, {
    where: {
      serviceId,
      status: status === 'open' ? OPEN : status,
      openedAt: { lte: to },
      OR: [{ resolvedAt: null }, { resolvedAt: { gte: from } }],
    },
    orderBy: [{ [status === 'resolved' ? 'resolvedAt' : 'openedAt']: 'desc' }, { id: 'asc' }],
    take: limit,
  });
}

export async function getAlert(store: Store, id: string): Promise<Alert> {
  const [alert] = await findAlerts(store, { where: { id } });
  if (!alert) throw new UserError('not_found', 'There is no such alert.');
  return alert;
}

/** Those of `ids` that are this installation's. */
export async function knownAlertIds(store: Store, ids: string[]): Promise<Set<string>> {
  const known = new Set<string>();
  for (const batch of batches(ids)) {
    const rows = await store.db.alert.findMany({
      where: { id: { in: batch } },
      select: { id: true },
    });
    for (const { id } of rows) known.add(id);
  }
  return known;
}

/** Every service, and any deleted one that still has open alerts, with its report's revision. */
export async function listWatched(
  store: Store,
): Promise<{ id: string; name: string | null; judged: number | null }[]> {
  const where = { status: OPEN };
  // Alerts are read first, or a service that is newer than the list would seem deleted.
  const alerting = await store.db.alert.groupBy({ by: ['serviceId'], where });
  const services = await store.db.service.findMany({
    select: { id: true, name: true, analysis: { select: { revision: true } } },
  });
  const ids = new Set(services.map(({ id }) => id));
  const deleted = alerting.filter(({ serviceId }) => !ids.has(serviceId));
  return [
    ...services.map(({ id, name, analysis }) => ({ id, name, judged: analysis?.revision ?? null })),
    ...deleted.map(({ serviceId }) => ({ id: serviceId, name: null, judged: null })),
  ];
}

export interface AlertState {
  serviceId: string;
  revision: number;
  /** Oldest first. */
  alerts: Alert[];
}

export async function loadAlertState(
  store: Store,
  serviceId: string,
  resolvedSince: number,
): Promise<AlertState> {
  // The revision is read first, so a change between the two reads fails the commit.
  const row = await store.db.alertRevision.findUnique({ where: { serviceId } });
  const where = { serviceId, OR: [{ resolvedAt: null }, { resolvedAt: { gte: resolvedSince } }] };
  return { serviceId, revision: row?.revision ?? 0, alerts: await findAlerts(store, { where }) };
}

/**
 * Writes the alerts that differ from `state` and queues the messages, all or nothing.
 * False when another replica has changed the service's alerts since `state` was read.
 */
export async function commitAlerts(
  store: Store,
  state: AlertState,
  alerts: Alert[],
  messages: { channelId: string; message: AlertMessage }[],
): Promise<boolean> {
  const before = new Map(state.alerts.map((alert) => [alert.id, alert]));
  const changed = alerts.filter((alert) => !isDeepStrictEqual(alert, before.get(alert.id)));
  const dropped = [...before.keys()].filter((id) => !alerts.some((alert) => alert.id === id));
  if (changed.length + dropped.length === 0) return true;
  try {
    return await store.db.$transaction(async (db) => {
      if (!(await raiseRevision(db, state))) return false;
      if (dropped.length > 0) await db.alert.deleteMany({ where: { id: { in: dropped } } });
      for (const alert of changed) await saveAlert(db, alert, before.get(alert.id));
      await queueDeliveries(db, messages, state.revision);
      return true;
    });
  } catch (error) {
    if (isUniqueViolation(error)) return false;
    throw error;
  }
}

async function raiseRevision(db: Db, { serviceId, revision }: AlertState): Promise<boolean> {
  const data = { serviceId, revision: revision + 1 };
  const { count } = await (revision === 0
    ? db.alertRevision.createMany({ data: [data] })
    : db.alertRevision.updateMany({ where: { serviceId, revision }, data }));
  return count > 0;
}

async function saveAlert(db: Db, alert: Alert, previous?: Alert): Promise<void> {
  const { id, serviceId, status, openedAt, resolvedAt, ...rest } = alert;
  const hasJustFired = status === 'firing' && previous?.status !== 'firing';
  const row = {
    ...{ id, serviceId, status, openedAt, resolvedAt, data: JSON.stringify(rest) },
    ...(hasJustFired && { needsEvidence: true }),
  };
  await db.alert.upsert({ where: { id }, create: row, update: row });
}

export function listNeedingEvidence(store: Store): Promise<Alert[]> {
  return findAlerts(store, { where: { needsEvidence: true } });
}

/** True for only one caller. */
export async function markEvidenceKept(store: Store, id: string): Promise<boolean> {
  const where = { id, needsEvidence: true };
  return (await store.db.alert.updateMany({ where, data: { needsEvidence: false } })).count > 0;
}

export async function deleteAlertsResolvedBefore(store: Store, time: number): Promise<void> {
  await store.db.alert.deleteMany({ where: { resolvedAt: { lt: time } } });
}

/** Removes what is left of deleted services, once their alerts have been resolved. */
export async function deleteOrphanedAlerts(store: Store): Promise<void> {
  const known = await store.db.alertRevision.findMany();
  const watched = new Set((await listWatched(store)).map(({ id }) => id));
  for (const { serviceId } of known.filter((row) => !watched.has(row.serviceId))) {
    await store.db.alert.deleteMany({ where: { serviceId } });
    await store.db.alertRevision.deleteMany({ where: { serviceId } });
  }
}
