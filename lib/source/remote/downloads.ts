import { setTimeout as sleep } from 'node:timers/promises';
import { Cache, cacheBudget } from '@/lib/util/cache';
import pLimit from 'p-limit';
import type { Settings } from '@/lib/platform/config';
import { sendOutbound, type OutboundReply } from '@/lib/platform/outbound';
import { isUserError, UserError } from '@/lib/util/errors';

export type DownloadSettings = Pick<
  Settings,
  'LEAKSCOPE_OUTBOUND_ALLOW' | 'LEAKSCOPE_MAX_SOURCE_DOWNLOAD_BYTES'
>;

export interface Download {
  url: string;
  headers?: Record<string, string>;
  maxBytes: number;
  /** Set where the URL names a commit or a version, whose bytes never change. */
  isFixed?: boolean;
}

/** Null where the server has no such thing. It throws `overloaded` when its time is up. */
export type Fetch = (download: Download) => Promise<Buffer | null>;

type Outcome = { body: Buffer | null } | { error: UserError };

const TIMEOUT_MS = 60_000;
/** A branch moves and a tag may be pushed later. Asking more often would spend a host's rate limit. */
const KEPT_MS = { changing: 5 * 60_000, failure: 30_000 };
/** GitHub answers 422 for a name that is no commit, and a module proxy 410 for a withheld module. */
const ABSENT = [404, 410, 422];

const atOnce = pLimit(6);
const underWay = new Map<string, Promise<Outcome>>();
const kept = new Cache<Outcome>((outcome) => ('body' in outcome && outcome.body?.length) || 0);

/**
 * Downloads through the outbound guard and this thread's cache. All of them together wait for
 * `waitMs`. One that takes longer goes on, and is there for the next caller.
 */
export function fetcher(settings: DownloadSettings, waitMs: number): Fetch {
  let timeIsUp: Promise<undefined> | undefined;

  function start(key: string, download: Download): Promise<Outcome> {
    const pending = atOnce(() => send(settings, download))
      .then((outcome) => {
        const isForEver = download.isFixed && 'body' in outcome && outcome.body;
        const ttl = 'error' in outcome ? KEPT_MS.failure : isForEver ? 0 : KEPT_MS.changing;
        kept.set(key, outcome, ttl);
        return outcome;
      })
      .finally(() => underWay.delete(key));
    underWay.set(key, pending);
    return pending;
  }

  return async (download) => {
    // The token is in the key, so that no service is given what another's token fetched.
    const key = JSON.stringify([download.url, download.headers]);
    const outcome =
      kept.get(key) ??
      (await Promise.race([
        underWay.get(key) ?? start(key, download),
        (timeIsUp ??= sleep(waitMs, undefined, { ref: false })),
      ]));
    if (!outcome) {
      throw new UserError(
        'overloaded',
        `The source is still being downloaded from ${new URL(download.url).host}.`,
      );
    }
    if ('error' in outcome) throw outcome.error;
    return outcome.body;
  };
}

async function send(
  settings: DownloadSettings,
  { url, headers, maxBytes }: Download,
): Promise<Outcome> {
  // What the cache cannot keep beside other things would be downloaded for every verdict.
  const room = Math.min(settings.LEAKSCOPE_MAX_SOURCE_DOWNLOAD_BYTES, cacheBudget() / 2);
  const limit =
    room < maxBytes
      ? { maxBytes: room, maxBytesSetting: 'LEAKSCOPE_MAX_SOURCE_DOWNLOAD_BYTES' }
      : { maxBytes };
  try {
    const options = { allowList: settings.LEAKSCOPE_OUTBOUND_ALLOW };
    const reply = await sendOutbound(options, { url, headers, timeoutMs: TIMEOUT_MS, ...limit });
    if (reply.status === 200) return { body: reply.body };
    if (ABSENT.includes(reply.status)) return { body: null };
    return { error: new UserError('target_failed', refusalOf(new URL(url).host, reply)) };
  } catch (error) {
    if (isUserError(error)) return { error };
    throw error;
  }
}

function refusalOf(host: string, { status, headers }: OutboundReply): string {
  if (status === 429 || headers['x-ratelimit-remaining'] === '0') {
    return `${host} is rate-limiting requests. Add a token to get a higher limit.`;
  }
  const advice =
    status === 401 || status === 403 ? ' Check the token, and that it may read this code.' : '';
  return `${host} answered a request for source with status ${status}.${advice}`;
}
