import { z } from 'zod';
import { labelField } from '@/lib/collect/names';
import { messageOf, UserError } from '@/lib/util/errors';
import { checkOutboundUrl } from '@/lib/platform/outbound';
import type { SealedChannel } from '@/lib/store/alerting/channels';
import { CHANNEL_TYPES, type ChannelType } from '@/lib/model/alert';
import { SEVERITIES } from '@/lib/model/rule';
import type { ChannelDestination } from './post';
import { openDestination, type SendContext } from './send';
import { SECRET_PREFIX } from './webhook';

const isWellFormed = (secret: string): boolean =>
  !secret.startsWith(SECRET_PREFIX) ||
  /^[A-Za-z0-9+/]{22,}=*$/.test(secret.slice(SECRET_PREFIX.length));

const settings = z.object({
  name: labelField.min(1, 'must not be empty'),
  url: z.string().trim().max(4000).describe('Kept encrypted, and never given back'),
  secret: z
    .string()
    .min(16, 'must be 16 characters or more')
    .max(500)
    .refine(isWellFormed, `must be 16 bytes or more in base64 after "${SECRET_PREFIX}"`)
    .optional()
    .describe('Signs the requests of a webhook'),
  bearerToken: z
    .string()
    .max(8000)
    .regex(/^[!-~]*$/, 'must be ASCII with no spaces')
    .optional()
    .describe('Empty removes it'),
  minSeverity: z.enum(SEVERITIES),
  services: z
    .array(labelField.min(1, 'must not be empty'))
    .max(200)
    .describe('Names, in which * stands for any text. Empty for all services'),
});

export const newChannelFields = settings.extend({
  type: z.enum(CHANNEL_TYPES),
  minSeverity: settings.shape.minSeverity.default('warning'),
  services: settings.shape.services.default([]),
});

export const channelChanges = settings.partial();

/** A URL that may not be reached is the caller's fault here, and not a gateway's. */
function checkUrl({ config }: SendContext, url: string): string {
  try {
    return checkOutboundUrl(url, config.settings.LEAKSCOPE_OUTBOUND_ALLOW).href;
  } catch (error) {
    throw new UserError('bad_request', messageOf(error));
  }
}

export function sealDestination(
  app: SendContext,
  type: ChannelType,
  given: ChannelDestination,
): string {
  const url = checkUrl(app, given.url);
  if (type === 'webhook' && !given.secret) {
    throw new UserError('bad_request', 'A webhook needs a secret to sign its requests with.');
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
  const { url = stored?.url ?? '', secret = stored?.secret } = given;
  // A token must not follow the channel to another server, where it could be read.
  const staysPut = stored && URL.parse(url)?.origin === new URL(stored.url).origin;
  const bearerToken = given.bearerToken ?? (staysPut ? stored?.bearerToken : undefined);
  // Its receiver may compare the whole header, so a secret that stays goes on signing as it did.
  const isSecretStandard = secret !== stored?.secret || !!stored?.isSecretStandard;
  return sealDestination(app, channel.type, { url, secret, isSecretStandard, bearerToken });
}
