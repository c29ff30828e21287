import { isUserError } from '@/lib/util/errors';
import type { App } from '@/lib/platform/app';
import { repeat, type Job } from '@/lib/platform/jobs';
import { listAlerts } from '@/lib/store/alerting/alerts';
import {
  getSealedChannel,
  leaseChannel,
  listDueChannels,
  noteAttempt,
  releaseChannel,
  repeatBy,
  scheduleChannel,
  type ChannelLease,
  type SealedChannel,
} from '@/lib/store/alerting/channels';
import { finishAttempt, getDelivery, listQueueHeads } from '@/lib/store/alerting/deliveries';
import { callChannel } from './channels/call';
import type { ChannelType } from './channels/channel-type';
import { isRefusal, nextAttemptAt, type DeliveryOutcome } from './channels/retry';
import { send } from './channels/send';
import { findChannelType, REPEATING_TYPES } from './channels/types';
import { alertJson, type AlertMessage } from '@/lib/model/alert-json';
import { serviceNames } from './replies';

/** A silence that waits for an Alertmanager's return must get there before it pages anyone. */
const SILENCE_RETRY_MS = 5000;

type Courier = Pick<App, 'store' | 'config' | 'secrets' | 'log' | 'url'>;
type Repeats = NonNullable<ChannelType['repeats']>;

/** Each channel is worked on by itself, so a hung one delays no other. */
export function startDelivery(app: App): Job {
  const working = new Map<string, Promise<void>>();
  const job = repeat(app, 'delivery', 500, async (stopping) => {
    for (const id of await listDueChannels(app.store, Date.now(), REPEATING_TYPES)) {
      if (working.has(id)) continue;
      const work = drainChannel(app, id, stopping)
        .catch((err: unknown) => {
          const wasRemoved = isUserError(err) && err.code === 'not_found';
          if (!wasRemoved) app.log.error({ err, channelId: id }, 'Delivery failed');
        })
        .finally(() => working.delete(id));
      working.set(id, work);
    }
  });
  return { stop: () => job.stop().then(async () => void (await Promise.all(working.values()))) };
}

/** Sends what is due on a channel, until nothing is or another replica has the channel. */
export async function drainChannel(app: Courier, id: string, stopping: AbortSignal): Promise<void> {
  while (!stopping.aborted && (await findWork(app, id))) {
    const lease = await leaseChannel(app.store, id);
    if (!lease) return;
    // Only what is read under the lease is sure not to have been sent by another replica.
    const work = await findWork(app, id);
    await (work ? work(lease) : releaseChannel(app.store, lease));
  }
}

async function findWork(
  app: Courier,
  channelId: string,
): Promise<((lease: ChannelLease) => Promise<void>) | undefined> {
  const channel = await getSealedChannel(app.store, channelId);
  const [next] = await listQueueHeads(app.store, channelId);
  const now = Date.now();
  if (channel.busyUntil > now) return undefined;
  if (next && next.nextAttemptAt <= now) return (lease) => deliver(app, channel, lease, next.id);
  const repeats = findChannelType(channel.type)?.repeats;
  if (!repeats || channel.repeatAt > now) return undefined;
  return (lease) => repeatFiring(app, channel, repeats, lease);
}

async function deliver(
  app: Courier,
  channel: SealedChannel,
  lease: ChannelLease,
  id: string,
): Promise<void> {
  const { message, attempts, giveUpAt, alertId } = await getDelivery(app.store, id);
  const repeats = findChannelType(channel.type)?.repeats;
  // So a late alert finds its silence there, and a resolved one does not, which would mute that news.
  if (repeats) await passOnSilences(app, channel, repeats);
  const outcome = await send(app, channel, message, id);
  const [at, { error, retryAfterMs }] = [Date.now(), outcome];
  const retryAt = nextAttemptAt({ attempts: attempts + 1, giveUpAt }, outcome, at, Math.random());
  await finishAttempt(app.store, lease, id, {
    at,
    error,
    status: error === null ? 'sent' : retryAt === undefined ? 'failed' : 'pending',
    nextAttemptAt: retryAt ?? at,
    busyUntil: retryAfterMs ? at + retryAfterMs : 0,
  });
  const about = { channel: channel.name, alertId, event: message.event };
  if (error) app.log.warn({ ...about, error }, 'A channel did not take a message');
  else app.log.info(about, 'Delivered a message');
}

async function repeatFiring(
  app: Courier,
  channel: SealedChannel,
  repeats: Repeats,
  lease: ChannelLease,
): Promise<void> {
  // Set before anything is read, so that a silence made from now on makes the channel due again.
  await scheduleChannel(app.store, channel.id, { repeatAt: Date.now() + repeats.everyMs });
  const silences = await passOnSilences(app, channel, repeats);
  const messages = await listRepeatable(app, channel.id);
  const alerts =
    messages.length > 0
      ? await callChannel(app, channel, (to) => repeats.post(to, messages, Date.now()))
      : null;
  const outcome = alerts?.error ? alerts : (silences ?? alerts);
  const now = Date.now();
  if (outcome) await noteAttempt(app.store.db, channel.id, now, outcome.error);
  await releaseChannel(app.store, lease, outcome?.retryAfterMs ? now + outcome.retryAfterMs : 0);
}

/** A failure here holds back no alert. */
async function passOnSilences(
  app: Courier,
  channel: SealedChannel,
  { matchSilences }: Repeats,
): Promise<DeliveryOutcome | null> {
  const outcome = await matchSilences(app, channel);
  if (!outcome?.error) return outcome;
  const error = `Silences were not passed on. ${outcome.error}`;
  if (channel.lastError === null) app.log.warn({ channel: channel.name }, error);
  if (!isRefusal(outcome.status)) {
    await repeatBy(app.store.db, Date.now() + SILENCE_RETRY_MS, channel.id);
  }
  return { ...outcome, error };
}

/** Firing alerts as the channel knows them. One with a message on its way is left to that. */
async function listRepeatable({ store, url }: Courier, channelId: string): Promise<AlertMessage[]> {
  const alerts = await listAlerts(store, { status: 'firing' });
  const queued = new Set((await listQueueHeads(store, channelId)).map(({ alertId }) => alertId));
  const names = await serviceNames(store);
  return alerts.flatMap((alert) => {
    const { id, serviceId, openedAs, told } = alert;
    const severity = told[channelId];
    if (!severity || queued.has(id)) return [];
    const place = { service: names.get(serviceId) ?? openedAs, origin: url };
    const json = alertJson({ ...alert, severity }, place);
    return { event: 'firing', alert: json, openedAs, previousSeverity: severity };
  });
}
