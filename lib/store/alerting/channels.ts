import type { Channel } from '@/lib/model/alert';
import type { Severity } from '@/lib/model/rule';
import { UserError } from '@/lib/util/errors';
import type { Channel as Row } from '../generated/sqlite/client';
import { newId } from '../ids';
import { releaseLeaseIn, takeLease } from '../leases';
import type { Db, Store } from '../store';

/** Longer than an attempt may take, so that a lease runs out only when its replica is gone. */
export const CHANNEL_LEASE_MS = 20_000;

export interface SealedChannel extends Channel {
  sealed: string;
  /** The end of a pause that the receiver asked for. */
  busyUntil: number;
  repeatAt: number;
  silencedUntil: number;
}

export type ChannelSettings = Pick<SealedChannel, 'name' | 'minSeverity' | 'services' | 'sealed'>;

export interface ChannelLease {
  channelId: string;
  holder: string;
}

function toChannel(row: Row): Channel {
  const { id, name, lastAttemptAt, lastError } = row;
  return {
    id,
    name,
    type: row.type,
    minSeverity: row.minSeverity as Severity,
    services: JSON.parse(row.services) as string[],
    lastAttemptAt,
    lastError,
  };
}

function noSuchChannel(): UserError {
  return new UserError('not_found', 'There is no such channel. It may have been removed.');
}

export async function listChannels(store: Store): Promise<Channel[]> {
  const orderBy = [{ createdAt: 'asc' as const }, { id: 'asc' as const }];
  return (await store.db.channel.findMany({ orderBy })).map(toChannel);
}

export async function getSealedChannel(store: Store, id: string): Promise<SealedChannel> {
  const row = await store.db.channel.findUnique({ where: { id } });
  if (!row) throw noSuchChannel();
  const { sealed, busyUntil, repeatAt, silencedUntil } = row;
  return { ...toChannel(row), sealed, busyUntil, repeatAt, silencedUntil };
}

export async function createChannel(
  store: Store,
  fields: ChannelSettings & { type: string },
): Promise<Channel> {
  const services = JSON.stringify(fields.services);
  const data = { ...fields, services, id: newId(), createdAt: Date.now() };
  return toChannel(await store.db.channel.create({ data }));
}

/** The change may be what mends the channel, so messages that are backing off are due at once. */
export async function updateChannel(
  store: Store,
  id: string,
  changes: Partial<ChannelSettings>,
): Promise<Channel> {
  const data = { ...changes, services: JSON.stringify(changes.services), repeatAt: 0 };
  return store.db.$transaction(async (db) => {
    const { count } = await db.channel.updateMany({ where: { id }, data });
    if (count === 0) throw noSuchChannel();
    await liftPause(db, id);
    const where = { channelId: id, status: 'pending' };
    await db.delivery.updateMany({ where, data: { nextAttemptAt: Date.now() } });
    return toChannel(await db.channel.findUniqueOrThrow({ where: { id } }));
  });
}

export async function deleteChannel(store: Store, id: string): Promise<void> {
  const { count } = await store.db.channel.deleteMany({ where: { id } });
  if (count === 0) throw noSuchChannel();
}

/** Channels that are not paused, and have a message due, or alerts to repeat. */
export async function listDueChannels(
  store: Store,
  now: number,
  repeatingTypes: string[],
): Promise<string[]> {
  const hasMessage = { deliveries: { some: { status: 'pending', nextAttemptAt: { lte: now } } } };
  const rows = await store.db.channel.findMany({
    where: {
      busyUntil: { lte: now },
      OR: [hasMessage, { type: { in: repeatingTypes }, repeatAt: { lte: now } }],
    },
    select: { id: true },
  });
  return rows.map(({ id }) => id);
}

const leaseName = (channelId: string): string => `channel ${channelId}`;

/** The right to send on a channel. Undefined while another has it. */
export async function leaseChannel(
  store: Store,
  channelId: string,
): Promise<ChannelLease | undefined> {
  const holder = newId();
  const isTaken = await takeLease(store, leaseName(channelId), holder, CHANNEL_LEASE_MS);
  return isTaken ? { channelId, holder } : undefined;
}

/** Gives up the lease, and in the same transaction lets `record` write what was done. */
export async function releaseChannel(
  store: Store,
  { channelId: id, holder }: ChannelLease,
  busyUntil = 0,
  record?: (db: Db) => Promise<void>,
): Promise<void> {
  await store.db.$transaction(async (db) => {
    const wasHeld = await releaseLeaseIn(store.sqlIn(db), leaseName(id), holder);
    if (wasHeld && busyUntil > 0)
      await db.channel.updateMany({ where: { id }, data: { busyUntil } });
    await record?.(db);
  });
}

/** Ends a pause that the receiver asked for. */
export async function liftPause(db: Db, id: string): Promise<void> {
  await db.channel.updateMany({ where: { id }, data: { busyUntil: 0 } });
}

export async function scheduleChannel(
  store: Store,
  id: string,
  data: Partial<Pick<SealedChannel, 'repeatAt' | 'silencedUntil'>>,
): Promise<void> {
  await store.db.channel.updateMany({ where: { id }, data });
}

/** Brings the next repeat forward to `repeatAt`, for one channel or for all. */
export async function repeatBy(db: Db, repeatAt: number, id?: string): Promise<void> {
  // At 0 every row is written, so that a repeat which begins now waits for the caller's commit.
  const where = { id, repeatAt: { gte: repeatAt } };
  await db.channel.updateMany({ where, data: { repeatAt } });
}

export async function noteAttempt(
  db: Db,
  id: string,
  lastAttemptAt: number,
  lastError: string | null,
): Promise<void> {
  await db.channel.updateMany({ where: { id }, data: { lastAttemptAt, lastError } });
}
