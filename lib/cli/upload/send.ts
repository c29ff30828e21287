import { setTimeout as sleep } from 'node:timers/promises';
import type { UploadReply } from '@/lib/collect/upload';
import { messageOf, UserError, type ErrorCode } from '@/lib/util/errors';

const TRIES_WHEN_BUSY = 5;

/** As long as the server waits for an upload. */
const EXCHANGE_MS = 900_000;

/** A reply lists each snapshot of an archive, in a few hundred bytes. */
const LARGEST_REPLY_BYTES = 256 * 1024 * 1024;

export interface UploadDestination {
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
export function sendFile(
  to: UploadDestination,
  query: Query,
  body: Uint8Array,
): Promise<UploadReply> {
  return post<UploadReply>(to, { route: 'profiles', query, body, replyHas: 'snapshots' });
}

/** A server that is busy is tried again, as it asks. */
export async function post<Reply>(
  { url, token }: UploadDestination,
  { route, query, body, replyHas, signal }: Posting<Reply>,
): Promise<Reply> {
  const address = apiAddress(url, route, query);
  // Loaded late, so that the commands that send nothing start sooner.
  const { sendOutbound } = await import('@/lib/platform/outbound');
  const content = await encode(body);
  const request = {
    url: address,
    method: 'POST' as const,
    headers: { ...content.headers, ...(token && { authorization: `Bearer ${token}` }) },
    body: content.bytes,
    timeoutMs: EXCHANGE_MS,
    maxBytes: LARGEST_REPLY_BYTES,
    readsErrors: true,
    signal,
  };
  for (let tries = 1; ; tries++) {
    const response = await sendOutbound({ allowList: [] }, request).catch((error: unknown) => {
      throw new UserError('target_failed', `Cannot reach ${address.origin}: ${messageOf(error)}`);
    });
    const reply = parseReply<Reply>(response.body);
    if (response.status < 300 && reply?.[replyHas]) return reply as Reply;
    if (response.status === 503 && tries < TRIES_WHEN_BUSY) {
      const waitSeconds = Math.min(Number(response.headers['retry-after']) || 1, 30);
      await sleep(1000 * waitSeconds, undefined, { signal });
      continue;
    }
    if (reply?.error?.message) throw new UserError(reply.error.code, reply.error.message);
    const answer = `${address.origin} answered with status ${response.status}, but it does not look like a Leakscope server. Check --url.`;
    throw new UserError('target_failed', `${answer} ${response.proxyHint ?? ''}`.trim());
  }
}

async function encode(
  body: Uint8Array | FormData,
): Promise<{ bytes: Uint8Array; headers: Record<string, string> }> {
  if (body instanceof Uint8Array) return { bytes: body, headers: {} };
  const form = new Response(body);
  return {
    bytes: Buffer.from(await form.arrayBuffer()),
    headers: Object.fromEntries(form.headers),
  };
}

function parseReply<Reply>(
  body: Buffer,
): (Partial<Reply> & { error?: { code: ErrorCode; message: string } }) | null {
  try {
    return JSON.parse(body.toString());
  } catch {
    return null;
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
