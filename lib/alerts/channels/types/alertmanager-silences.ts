// Each silenced alert gets a silence of its own there, by its id. A silence by service would miss
// a renamed one, and would mute another installation's service of the same name. Nothing is
// remembered of them: Alertmanager's list is compared with ours, which also mends a lost reply
// or an Alertmanager that has lost its disk.

import { z } from 'zod';
import type { Silence } from '@/lib/model/alert';
import { HOUR } from '@/lib/util/units';
import { knownAlertIds, listAlerts } from '@/lib/store/alerting/alerts';
import {
  CHANNEL_LEASE_MS,
  scheduleChannel,
  type SealedChannel,
} from '@/lib/store/alerting/channels';
import { listSilences } from '@/lib/store/alerting/silences';
import { silenceOf } from '../../notices';
import type { DeliveryOutcome } from '../retry';
import { callChannel, type ChannelCall } from '../call';
import type { SilenceContext } from '../channel-type';
import { alertmanagerUrl } from './alertmanager-url';

/** With the half that a message may take, this stays within one lease on the channel. */
const ALL_CALLS_MS = 0.4 * CHANNEL_LEASE_MS;
const LONGEST_LIST_BYTES = 32 * 1024 * 1024;
const CREATOR = 'Leakscope';

const listReply = z.array(
  z.object({
    id: z.string(),
    createdBy: z.string(),
    endsAt: z.string(),
    status: z.object({ state: z.string() }),
    matchers: z.array(z.object({ name: z.string(), value: z.string() })),
  }),
);

export async function matchSilences(
  app: SilenceContext,
  channel: SealedChannel,
): Promise<DeliveryOutcome | null> {
  const { store } = app;
  const now = Date.now();
  const silences = await listSilences(store, now);
  const firing = silences.length > 0 ? await listAlerts(store, { status: 'firing' }) : [];
  const silenced = firing.flatMap((alert) => {
    const silence = silenceOf(alert, silences, now);
    return silence ? { alertId: alert.id, silence, isTold: channel.id in alert.told } : [];
  });
  const needed = silenced.filter(({ isTold }) => isTold);
  const until = Math.max(0, ...needed.map(({ silence }) => silence.expiresAt));
  if (until === 0 && channel.silencedUntil <= now) return null;
  // Written first, so that after a kill it is still known that there may be some to end.
  await scheduleChannel(store, channel.id, {
    silencedUntil: Math.max(until, channel.silencedUntil),
  });

  const call = (
    path: string,
    request: Omit<ChannelCall, 'url'>,
  ): ReturnType<typeof callChannel> => {
    const timeoutMs = Math.max(1, now + ALL_CALLS_MS - Date.now());
    return callChannel(app, channel, ({ url }) => ({
      ...request,
      timeoutMs,
      url: alertmanagerUrl(url, path),
    }));
  };
  const listed = await call('silences', { method: 'GET', maxBytes: LONGEST_LIST_BYTES });
  if (listed.error) return listed;
  const held = readOwnSilences(listed.body);
  if (!held) return { error: "The reply is not Alertmanager's list of silences.", status: 200 };

  const isSame = (theirs: HeldSilence, { alertId, silence }: (typeof silenced)[number]): boolean =>
    theirs.alertId === alertId && theirs.endsAt === silence.expiresAt;
  // Members of a cluster share their silences, so one that another channel needs is left alone.
  const unneeded = held.filter((theirs) => !silenced.some((ours) => isSame(theirs, ours)));
  const ownAlerts = await knownAlertIds(
    store,
    unneeded.map(({ alertId }) => alertId),
  );
  const changes: Parameters<typeof call>[] = [
    ...needed
      .filter((ours) => !held.some((theirs) => isSame(theirs, ours)))
      .map(({ alertId, silence }): Parameters<typeof call> => [
        'silences',
        { body: silenceBody(alertId, silence, app.url) },
      ]),
    ...unneeded
      .filter(({ alertId }) => ownAlerts.has(alertId))
      .map(({ id }): Parameters<typeof call> => [
        `silence/${encodeURIComponent(id)}`,
        { method: 'DELETE' },
      ]),
  ];
  let failure: DeliveryOutcome | undefined;
  // One that is refused, as for a limit on their number, must not hold back the others.
  for (const change of changes) {
    const outcome = await call(...change);
    if (outcome.error) failure ??= outcome;
    if (outcome.error && (!outcome.status || outcome.retryAfterMs)) return outcome;
  }
  if (!failure) await scheduleChannel(store, channel.id, { silencedUntil: until });
  return failure ?? { error: null };
}

interface HeldSilence {
  id: string;
  alertId: string;
  endsAt: number;
}

/** Those that a Leakscope made, and that have not ended. */
function readOwnSilences(body: Buffer | undefined): HeldSilence[] | undefined {
  try {
    return listReply
      .parse(JSON.parse(String(body)))
      .filter(({ createdBy, status }) => createdBy === CREATOR && status.state !== 'expired')
      .filter(({ matchers }) => matchers.length === 1 && matchers[0].name === 'alert_id')
      .map(({ id, matchers, endsAt }) => ({
        id,
        alertId: matchers[0].value,
        endsAt: Date.parse(endsAt),
      }));
  } catch {
    return undefined;
  }
}

function silenceBody(alertId: string, silence: Silence, origin: string): string {
  const { reason, createdBy, createdAt, expiresAt } = silence;
  const by = `Silenced in Leakscope by ${createdBy}. To end it, go to ${origin}/alerts`;
  return JSON.stringify({
    matchers: [{ name: 'alert_id', value: alertId, isRegex: false }],
    // Alertmanager moves a start in the past up to its own now, however its clock is set.
    startsAt: new Date(createdAt - HOUR).toISOString(),
    endsAt: new Date(expiresAt).toISOString(),
    createdBy: CREATOR,
    comment: reason ? `${reason}\n\n${by}` : by,
  });
}
