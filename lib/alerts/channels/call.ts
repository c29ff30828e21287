import { STATUS_CODES } from 'node:http';
import { isUserError } from '@/lib/util/errors';
import { sendOutbound, type OutboundRequest } from '@/lib/platform/outbound';
import { CHANNEL_LEASE_MS, type SealedChannel } from '@/lib/store/alerting/channels';
import type { ChannelDestination, Post, SendContext } from './channel-type';
import { retryAfterMs, type DeliveryOutcome } from './retry';

const SEND_TIMEOUT_MS = CHANNEL_LEASE_MS / 2;

export function openDestination(
  { secrets }: SendContext,
  { sealed }: SealedChannel,
): ChannelDestination {
  return JSON.parse(secrets.open(sealed)) as ChannelDestination;
}

/** A POST unless told. The reply's body is read only with `maxBytes`. */
export type ChannelCall = Pick<OutboundRequest, 'method' | 'maxBytes'> &
  Partial<Post> & { url: string; timeoutMs?: number };

export async function callChannel(
  app: SendContext,
  channel: SealedChannel,
  requestFor: (destination: ChannelDestination) => ChannelCall,
): Promise<DeliveryOutcome & { body?: Buffer }> {
  try {
    const destination = openDestination(app, channel);
    return await call(app, requestFor(destination), destination.bearerToken);
  } catch (error) {
    if (isUserError(error)) return { error: error.message };
    throw error;
  }
}

async function call(
  app: SendContext,
  request: ChannelCall,
  bearerToken?: string,
): ReturnType<typeof callChannel> {
  const headers = {
    'content-type': 'application/json',
    ...(bearerToken && { authorization: `Bearer ${bearerToken}` }),
    ...request.headers,
  };
  const reply = await sendOutbound(
    { allowList: app.config.settings.LEAKSCOPE_OUTBOUND_ALLOW },
    { method: 'POST', timeoutMs: SEND_TIMEOUT_MS, ...request, headers, followRedirects: false },
  ).catch((error: unknown) => {
    // Some services put the secret part of a webhook's URL in its host name.
    if (isUserError(error)) error.message = error.message.replace(hostIn(request), 'The receiver');
    throw error;
  });
  const { status, headers: replied, proxyHint = '' } = reply;
  if (status >= 200 && status < 300)
    return { error: null, status, ...(request.maxBytes && { body: reply.body }) };
  const [wait, date] = [replied['retry-after'], replied.date].map((value) => [value].flat()[0]);
  const error = `${statusWords(status)} ${proxyHint}`.trim();
  return { error, status, retryAfterMs: retryAfterMs(wait, date, Date.now()) };
}

function hostIn({ url }: ChannelCall): RegExp {
  const name = new URL(url).hostname.replace(/^\[|\]$/g, '').replace(/\W/g, '\\$&');
  return new RegExp(`(?<=^|The request to )\\[?${name}\\]?(:\\d+)?`);
}

function statusWords(status: number): string {
  const answer = `The receiver answered ${`${status} ${STATUS_CODES[status] ?? ''}`.trim()}.`;
  if (status < 400) return `${answer} Redirects are not followed: give the final URL.`;
  if (status === 401 || status === 403) return `${answer} Check the URL and the credentials.`;
  return status === 404 || status === 410 ? `${answer} Check the URL.` : answer;
}
