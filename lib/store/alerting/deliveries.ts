import type { AlertMessage } from '@/lib/model/alert-json';
import { DAY } from '@/lib/util/units';
import { UserError } from '@/lib/util/errors';
import { liftPause, noteAttempt, releaseChannel, type ChannelLease } from './channels';
import type { Delivery as Row } from '../generated/sqlite/client';
import { newId } from '../ids';
import { batches, type Db, type Store } from '../store';

const KEEP_TRYING_MS = DAY;

export type DeliveryStatus = 'pending' | 'sent' | 'failed';

export interface Delivery extends Omit<Row, 'message' | 'status'> {
  status: DeliveryStatus;
  message: AlertMessage;
}

function toDelivery(row: Row): Delivery {
  const message = JSON.parse(row.message) as AlertMessage;
  return { ...row, status: row.status as DeliveryStatus, message };
}

/** `sequence` must be higher than that of any earlier message on the same alerts. */
export async function queueDeliveries(
  db: Db,
  messages: { channelId: string; message: AlertMessage }[],
  sequence: number,
): Promise<void> {
  const now = Date.now();
  const rows = messages.map(({ channelId, message }) => ({
    ...{ id: newId(), channelId, alertId: message.alert.id, sequence, status: 'pending' },
    ...{ createdAt: now, nextAttemptAt: now, giveUpAt: now + KEEP_TRYING_MS },
    message: JSON.stringify(message),
  }));
  for (const data of batches(rows, 50)) await db.delivery.createMany({ data });
}

/** The first unsent message of each alert. The others wait behind it, to arrive in order. */
export async function listQueueHeads(
  store: Store,
  channelId: string,
): Promise<Pick<Delivery, 'id' | 'alertId' | 'nextAttemptAt'>[]> {
  const rows = await store.db.delivery.findMany({
    where: { channelId, status: 'pending' },
    orderBy: { sequence: 'desc' },
    select: { id: true, alertId: true, nextAttemptAt: true },
  });
  const heads = new Map(rows.map((row) => [row.alertId, row]));
  return [...heads.values()].sort((a, b) => a.nextAttemptAt - b.nextAttemptAt);
}

export async function getDelivery(store: Store, id: string): Promise<Delivery> {
  const row = await store.db.delivery.findUnique({ where: { id } });
  if (!row) throw new UserError('not_found', 'There is no such delivery.');
  return toDelivery(row);
}

export interface DeliveryAttempt {
  at: number;
  error: string | null;
  status: DeliveryStatus;
  nextAttemptAt: number;
  /** Until when the receiver asked to be left alone. */
  busyUntil: number;
}

/** Records an attempt and frees its channel. */
export async function finishAttempt(
  store: Store,
  lease: ChannelLease,
  id: string,
  { at, error, status, nextAttemptAt, busyUntil }: DeliveryAttempt,
): Promise<void> {
  const data = { status, nextAttemptAt, lastAttemptAt: at, lastError: error };
  await releaseChannel(store, lease, busyUntil, async (db) => {
    await noteAttempt(db, lease.channelId, at, error);
    const where = { id, status: 'pending' };
    await db.delivery.updateMany({ where, data: { ...data, attempts: { increment: 1 } } });
  });
}

/** Newest first. `failing` are those whose last attempt failed, whether or not more will follow. */
export async function listDeliveries(
  store: Store,
  {
    status,
    alertId,
    limit,
  }: { status?: DeliveryStatus | 'failing'; alertId?: string; limit: number },
): Promise<Delivery[]> {
  const rows = await store.db.delivery.findMany({
    where: { alertId, ...(status === 'failing' ? { lastError: { not: null } } : { status }) },
    orderBy: [{ createdAt: 'desc' }, { sequence: 'desc' }, { id: 'asc' }],
    take: limit,
  });
  return rows.map(toDelivery);
}

export async function countDeliveries(
  store: Store,
): Promise<{ channelId: string; status: string; count: number }[]> {
  const groups = await store.db.delivery.groupBy({ by: ['channelId', 'status'], _count: true });
  return groups.map(({ channelId, status, _count }) => ({ channelId, status, count: _count }));
}

/** Makes a message due now, even one that was given up. */
export async function retryDelivery(store: Store, id: string): Promise<void> {
  const { status, channelId, alertId, sequence } = await getDelivery(store, id);
  if (status === 'sent') throw new UserError('conflict', 'That message has been delivered.');
  const later = { channelId, alertId, sequence: { gt: sequence }, status: 'sent' };
  if ((await store.db.delivery.count({ where: later })) > 0) {
    throw new UserError(
      'conflict',
      'The channel has already received a newer message about that alert.',
    );
  }
  const now = Date.now();
  await liftPause(store.db, channelId);
  await store.db.delivery.updateMany({
    where: { id, status: { not: 'sent' } },
    data: { status: 'pending', nextAttemptAt: now, giveUpAt: now + KEEP_TRYING_MS },
  });
}

export async function deleteDeliveriesFinishedBefore(store: Store, time: number): Promise<void> {
  const where = { status: { in: ['sent', 'failed'] }, lastAttemptAt: { lt: time } };
  await store.db.delivery.deleteMany({ where });
}
