import { setTimeout as sleep } from 'node:timers/promises';
import type { UploadReply } from '@/lib/collect/upload';
import { messageOf, UserError, type ErrorCode } from '@/lib/util/errors';

const TRIES_WHEN_BUSY = 5;

export interface Destination {
  /** The server's address. `host:port` will do. */
  url: string;
  token?: string;
}

type Query = Record<string, string | number | null | undefined>;

interface Posting<Reply> {
  /** Under /api/v1. */
  route: string;
  query: Query;
  body: Uint8Array | FormData;
  /** A field that tells Leakscope's reply from some other server's. */
  replyHas: keyof Reply;
  signal?: AbortSignal;
}

/** Posts one file to the upload route. */
export function sendFile(to: Destination, query: Query, body: Uint8Array): Promise<UploadReply> {
  return post<UploadReply>(to, { route: 'profiles', query, body, replyHas: 'snapshots' });
}

/** A server that is busy is tried again, as it asks. */
export async function post<Reply>(
  { url, token }: Destination,
  { route, query, body, replyHas, signal }: Posting<Reply>,
): Promise<Reply> {
  const address = apiAddress(url, route, query);
  const headers = token ? { authorization: `Bearer ${token}` } : undefined;
  for (let tries = 1; ; tries++) {
    const request = { method: 'POST', headers, body: body as BodyInit, signal };
    const response = await fetch(address, request).catch((error: Error) => {
      const cause = messageOf(error.cause ?? error) || 'the connection failed';
      throw new UserError('target_failed', `Cannot reach ${address.origin}: ${cause}.`);
    });
    const reply = (await response.json().catch(() => null)) as
      (Partial<Reply> & { error?: { code: ErrorCode; message: string } }) | null;
    if (response.ok && reply?.[replyHas]) return reply as Reply;
    if (response.status === 503 && tries < TRIES_WHEN_BUSY) {
      await sleep(
        1000 * Math.min(Number(response.headers.get('retry-after')) || 1, 30),
        undefined,
        { signal },
      );
      continue;
    }
    if (reply?.error?.message) throw new UserError(reply.error.code, reply.error.message);
    throw new UserError(
      'target_failed',
      `${address.origin} answered with status ${response.status}, and not as Leakscope does.`,
    );
  }
}

export function apiAddress(base: string, route: string, query: Query): URL {
  const withScheme = base.includes('://') ? base : `http://${base}`;
  const text = `${withScheme.replace(/\/+$/, '')}/api/v1/${route}`;
  if (!/^https?:/i.test(text) || !URL.canParse(text)) {
    throw new UserError('bad_request', `--url must be like http://127.0.0.1:7060, not "${base}".`);
  }
  const url = new URL(text);
  for (const [name, value] of Object.entries(query)) {
    if (value !== undefined && value !== null) url.searchParams.set(name, String(value));
  }
  return url;
}
