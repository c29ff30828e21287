import type { Channel } from '@/lib/model/alert';
import type { Severity } from '@/lib/model/rule';
import { UserError } from '@/lib/util/errors';
import type { Channel as Row } from '../generated/sqlite/client';
import { newId } from '../ids';
import type { Db, Store } from '../store';

/** Longer than an attempt may take, so that a claim runs out only when its replica is gone. */
export const CLAIM_MS = 20_000;

export interface SealedChannel extends Channel {
  sealed: string;
  repeatAt: number;
  silencedUntil: number;
}

export type ChannelSettings = Pick<SealedChannel, 'name' | 'minSeverity' | 'services' | 'sealed'>;

/** The right to send on a channel, until a time. That time also tells one claim from the next. */
export interface Claim {
  channelId: string;
  until: number;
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
  const { sealed, repeatAt, silencedUntil } = row;
  return { ...toChannel(row), sealed, repeatAt, silencedUntil };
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

/** Free channels that have a message due, or alerts to repeat. */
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

/** Of several replicas one gets the claim. It runs out, so a killed one's work is taken over. */
export async function claimChannel(
  store: Store,
  channelId: string,
  now: number,
): Promise<Claim | undefined> {
  const until = now + CLAIM_MS;
  const where = { id: channelId, busyUntil: { lte: now } };
  const { count } = await store.db.channel.updateMany({ where, data: { busyUntil: until } });
  return count > 0 ? { channelId, until } : undefined;
}

/** Ends a pause that the receiver asked for. A claim is shorter, and is left alone. */
export async function liftPause(db: Db, id: string): Promise<void> {
  const where = { id, busyUntil: { gt: Date.now() + 2 * CLAIM_MS } };
  await db.channel.updateMany({ where, data: { busyUntil: 0 } });
}

export async function releaseChannel(
  db: Db,
  { channelId: id, until }: Claim,
  next: { busyUntil: number },
): Promise<void> {
  await db.channel.updateMany({ where: { id, busyUntil: until }, data: next });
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
