import { createHmac } from 'node:crypto';
import { z } from 'zod';
import type { AlertMessage } from '@/lib/model/alert-json';
import { headlineOf } from '../../words';
import {
  BEARER_TOKEN,
  type ChannelCredential,
  type ChannelDestination,
  type ChannelType,
  type Post,
} from '../channel-type';

/** Standard Webhooks writes a secret as this, and then its bytes in base64. */
const SECRET_PREFIX = 'whsec_';

const BASE64 = /^[A-Za-z0-9+/]+={0,2}$/;

const isWellFormed = (secret: string): boolean =>
  !secret.startsWith(SECRET_PREFIX) ||
  /^[A-Za-z0-9+/]{22,}=*$/.test(secret.slice(SECRET_PREFIX.length));

const SIGNING_SECRET: ChannelCredential = {
  name: 'secret',
  label: 'Signing secret',
  hint: "Copy it to the receiver now. It is not shown again. Standard Webhooks' libraries need it in base64.",
  schema: z
    .string()
    .min(16, 'must be 16 characters or more')
    .max(500)
    .refine(isWellFormed, `must be 16 bytes or more in base64 after "${SECRET_PREFIX}"`)
    .describe('Signs the requests of a webhook'),
  whenMissing: 'A webhook needs a secret to sign its requests with.',
  randomPrefix: SECRET_PREFIX,
  isNeverSent: true,
  warnings: secretWarnings,
};

export const webhook: ChannelType = {
  id: 'webhook',
  label: 'Webhook',
  urlExample: 'https://example.com/hooks/leakscope',
  credentials: [SIGNING_SECRET, BEARER_TOKEN],
  post: webhookPost,
};

/**
 * The libraries read any secret as base64, prefix or not, unless told that it is raw. So one that
 * can be read both ways signs twice, and a receiver takes the signature that it knows.
 */
function keysOf({ secret = '', isSecretStandard }: ChannelDestination): Buffer[] {
  if (secret.startsWith(SECRET_PREFIX)) {
    return [Buffer.from(secret.slice(SECRET_PREFIX.length), 'base64')];
  }
  const raw = Buffer.from(secret);
  return isSecretStandard && BASE64.test(secret) ? [Buffer.from(secret, 'base64'), raw] : [raw];
}

/** What whoever sets a secret must know, if the libraries would refuse it as it is. */
export function secretWarnings(secret: string): string[] | undefined {
  const text = secret.startsWith(SECRET_PREFIX) ? secret.slice(SECRET_PREFIX.length) : secret;
  if (BASE64.test(text) && text.length % 4 === 0) return undefined;
  return [
    "The secret is not padded base64, so Standard Webhooks' libraries may refuse it. " +
      (text === secret
        ? `Give them "${SECRET_PREFIX}" followed by the secret in base64.`
        : 'Give it to them with its "=" padding.'),
  ];
}

/** Signed as Standard Webhooks does. A retry keeps its id and body, and gets a new timestamp. */
export function webhookPost(
  destination: ChannelDestination,
  message: AlertMessage,
  id: string,
  now: number,
): Post {
  const { event, alert } = message;
  const body = JSON.stringify({ id, event, text: headlineOf(message), alert });
  const timestamp = String(Math.floor(now / 1000));
  const sign = (key: Buffer): string =>
    `v1,${createHmac('sha256', key).update(`${id}.${timestamp}.${body}`).digest('base64')}`;
  const headers = {
    'webhook-id': id,
    'webhook-timestamp': timestamp,
    'webhook-signature': keysOf(destination).map(sign).join(' '),
  };
  return { url: destination.url, body, headers };
}
