import { createHmac } from 'node:crypto';
import type { Message } from '@/lib/model/alert-json';
import { headlineOf } from '../words';
import type { Destination, Post } from './post';

/** Standard Webhooks writes a secret as this, and then its bytes in base64. */
export const SECRET_PREFIX = 'whsec_';

function keyOf(secret: string): Buffer {
  return secret.startsWith(SECRET_PREFIX)
    ? Buffer.from(secret.slice(SECRET_PREFIX.length), 'base64')
    : Buffer.from(secret);
}

/** Signed as Standard Webhooks does. A retry keeps its id and body, and gets a new timestamp. */
export function webhookPost(
  { url, secret = '' }: Destination,
  message: Message,
  id: string,
  now: number,
): Post {
  const { event, alert } = message;
  const body = JSON.stringify({ id, event, text: headlineOf(message), alert });
  const timestamp = String(Math.floor(now / 1000));
  const signature = createHmac('sha256', keyOf(secret)).update(`${id}.${timestamp}.${body}`);
  const headers = {
    'webhook-id': id,
    'webhook-timestamp': timestamp,
    'webhook-signature': `v1,${signature.digest('base64')}`,
  };
  return { url, body, headers };
}
