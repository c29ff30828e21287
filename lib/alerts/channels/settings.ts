import { z } from 'zod';
import { labelField } from '@/lib/collect/names';
import { messageOf, UserError } from '@/lib/util/errors';
import { checkOutboundUrl } from '@/lib/platform/outbound';
import type { SealedChannel } from '@/lib/store/alerting/channels';
import { SEVERITIES } from '@/lib/model/rule';
import { openDestination } from './call';
import type { ChannelDestination, SendContext } from './channel-type';
import { CHANNEL_TYPES, getChannelType } from './types';

/** The API has one body for all types, with the credentials of them all. */
const CREDENTIALS = [...new Set(CHANNEL_TYPES.flatMap(({ credentials }) => credentials))];

export const channelTypeId = z.enum(CHANNEL_TYPES.map(({ id }) => id));

const common = z.object({
  name: labelField.min(1, 'must not be empty'),
  url: z.string().trim().max(4000).describe('Kept encrypted, and never given back'),
  minSeverity: z.enum(SEVERITIES),
  services: z
    .array(labelField.min(1, 'must not be empty'))
    .max(200)
    .describe('Names, in which * stands for any text. Empty for all services'),
});

const settings = CREDENTIALS.reduce((fields, { name, schema }) => {
  if (name in fields.shape) throw new Error(`Two fields of channels are both named "${name}".`);
  return fields.extend({ [name]: schema.optional() }) as unknown as typeof common;
}, common);

export const newChannelFields = settings.extend({
  type: channelTypeId,
  minSeverity: settings.shape.minSeverity.default('warning'),
  services: settings.shape.services.default([]),
});

export const channelChanges = settings.partial();

/** Parts a request's body into what is kept encrypted and the rest. */
export function splitDestination<T extends { url?: string }>(
  body: T,
): [destination: Pick<T, 'url'> & Partial<ChannelDestination>, rest: Omit<T, 'url'>] {
  const destination: Record<string, unknown> = {};
  const rest: Record<string, unknown> = {};
  for (const [key, value] of Object.entries(body)) {
    const isSealed = key === 'url' || CREDENTIALS.some(({ name }) => name === key);
    (isSealed ? destination : rest)[key] = value;
  }
  return [destination, rest] as ReturnType<typeof splitDestination<T>>;
}

export function destinationWarnings(given: Partial<ChannelDestination>): string[] | undefined {
  const all = CREDENTIALS.flatMap(({ name, warnings }) => {
    const value = given[name];
    return (typeof value === 'string' && warnings?.(value)) || [];
  });
  return all.length > 0 ? all : undefined;
}

/** A URL that may not be reached is the caller's fault here, and not a gateway's. */
function checkUrl({ config }: SendContext, url: string): string {
  try {
    return checkOutboundUrl(url, config.settings.LEAKSCOPE_OUTBOUND_ALLOW).href;
  } catch (error) {
    throw new UserError('bad_request', messageOf(error));
  }
}

export function sealDestination(app: SendContext, type: string, given: ChannelDestination): string {
  const url = checkUrl(app, given.url);
  for (const { name, whenMissing } of getChannelType(type).credentials) {
    if (whenMissing && !given[name]) throw new UserError('bad_request', whenMissing);
  }
  return app.secrets.seal(JSON.stringify({ isSecretStandard: true, ...given, url }));
}

export function resealDestination(
  app: SendContext,
  channel: SealedChannel,
  given: Partial<ChannelDestination>,
): string {
  let stored: ChannelDestination | undefined;
  try {
    stored = openDestination(app, channel);
  } catch (error) {
    // After the loss of the key, giving the URL again is the way out.
    if (given.url === undefined) throw error;
  }
  const next: ChannelDestination = { url: given.url ?? stored?.url ?? '' };
  // A token must not follow the channel to another server, where it could be read.
  const staysPut = stored && URL.parse(next.url)?.origin === new URL(stored.url).origin;
  for (const { name, isNeverSent } of CREDENTIALS) {
    next[name] = given[name] ?? (staysPut || isNeverSent ? stored?.[name] : undefined);
  }
  // Its receiver may compare the whole header, so a secret that stays goes on signing as it did.
  next.isSecretStandard = next.secret !== stored?.secret || !!stored?.isSecretStandard;
  return sealDestination(app, channel.type, next);
}
