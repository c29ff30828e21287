import { STATUS_CODES } from 'node:http';
import { isUserError } from '@/lib/util/errors';
import type { App } from '@/lib/platform/app';
import { sendOutbound } from '@/lib/platform/outbound';
import { CLAIM_MS, type SealedChannel } from '@/lib/store/alerting/channels';
import type { Message } from '@/lib/model/alert-json';
import { alertmanagerPost } from './alertmanager';
import type { Destination, Post } from './post';
import { retryAfterMs, type Outcome } from './retry';
import { slackPost } from './slack';
import { webhookPost } from './webhook';

const SEND_TIMEOUT_MS = CLAIM_MS / 2;

export type Sender = Pick<App, 'config' | 'secrets'>;

export function openDestination({ secrets }: Sender, { sealed }: SealedChannel): Destination {
  return JSON.parse(secrets.open(sealed)) as Destination;
}

/** Only an Alertmanager takes more than one message. A failure is an outcome, and is not thrown. */
export async function send(
  app: Sender,
  channel: SealedChannel,
  messages: Message[],
  deliveryId: string,
): Promise<Outcome> {
  try {
    const destination = openDestination(app, channel);
    const posts = {
      slack: () => slackPost(destination, messages[0]),
      webhook: () => webhookPost(destination, messages[0], deliveryId, Date.now()),
      alertmanager: () => alertmanagerPost(destination, messages, Date.now()),
    };
    return await post(app, posts[channel.type](), destination.bearerToken);
  } catch (error) {
    if (isUserError(error)) return { error: error.message };
    throw error;
  }
}

async function post(app: Sender, request: Post, bearerToken?: string): Promise<Outcome> {
  const headers = {
    'content-type': 'application/json',
    ...(bearerToken && { authorization: `Bearer ${bearerToken}` }),
    ...request.headers,
  };
  const reply = await sendOutbound(
    { allowList: app.config.settings.LEAKSCOPE_OUTBOUND_ALLOW },
    { ...request, method: 'POST', headers, timeoutMs: SEND_TIMEOUT_MS, followRedirects: false },
  ).catch((error: unknown) => {
    // Some services put the secret part of a webhook's URL in its host name.
    if (isUserError(error)) error.message = error.message.replace(hostIn(request), 'The receiver');
    throw error;
  });
  const { status, headers: replied, proxyHint = '' } = reply;
  if (status >= 200 && status < 300) return { error: null, status };
  const [wait, date] = [replied['retry-after'], replied.date].map((value) => [value].flat()[0]);
  const error = `${statusWords(status)} ${proxyHint}`.trim();
  return { error, status, retryAfterMs: retryAfterMs(wait, date, Date.now()) };
}

function hostIn({ url }: Post): RegExp {
  const name = new URL(url).hostname.replace(/^\[|\]$/g, '').replace(/\W/g, '\\$&');
  return new RegExp(`(?<=^|The request to )\\[?${name}\\]?(:\\d+)?`);
}

function statusWords(status: number): string {
  const answer = `The receiver answered ${`${status} ${STATUS_CODES[status] ?? ''}`.trim()}.`;
  if (status < 400) return `${answer} Redirects are not followed: give the final URL.`;
  if (status === 401 || status === 403) return `${answer} Check the URL and the credentials.`;
  return status === 404 || status === 410 ? `${answer} Check the URL.` : answer;
}
