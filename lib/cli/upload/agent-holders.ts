import { setTimeout as sleep } from 'node:timers/promises';
import { gzipSync } from 'node:zlib';
import { CHECK_IN_MS, type CheckInReply } from '@/lib/collect/holders/protocol';
import type { HoldersCapture } from '@/lib/model/holders';
import { formatDuration } from '@/lib/util/display';
import { isUserError, messageOf } from '@/lib/util/errors';
import { post, type UploadDestination } from './send';

export interface Offer extends UploadDestination {
  service: string;
  instance: string;
  maxPauseMs: number;
  capture(signal: AbortSignal): Promise<HoldersCapture>;
}

const REPLY_TIMEOUT_MS = 60_000;
/** A capture cost the process a pause, so it outlasts a restart of the server. */
const DELIVERY_TRIES = 30;
/** Far longer than the largest heap takes. It frees the agent for the next request. */
const CAPTURE_TIMEOUT_MS = 30 * 60_000;
const LONGEST_ERROR = 4000;

type Request = CheckInReply['requests'][number];

function rest(stopping: AbortSignal): Promise<void> {
  return sleep(CHECK_IN_MS, undefined, { signal: stopping }).catch(() => undefined);
}

/** `AbortSignal.any` would leave a trace of every call on `stopping`. */
function within<T>(
  ms: number,
  stopping: AbortSignal,
  work: (signal: AbortSignal) => Promise<T>,
): Promise<T> {
  const attempt = new AbortController();
  const abort = (): void => attempt.abort();
  const timer = setTimeout(abort, ms);
  stopping.addEventListener('abort', abort);
  return work(attempt.signal).finally(() => {
    clearTimeout(timer);
    stopping.removeEventListener('abort', abort);
  });
}

/** Captures holders whenever a person asks through the server, and never otherwise. */
export async function offerCaptures(
  offer: Offer,
  warn: (message: string) => void,
  stopping: AbortSignal,
): Promise<void> {
  const { service, instance, maxPauseMs } = offer;
  let busyWith: string | undefined;
  let lastProblem = '';

  function send<Reply>(
    route: string,
    replyHas: keyof Reply,
    sent: object,
    query = {},
  ): Promise<Reply> {
    const body = sent instanceof Uint8Array ? sent : Buffer.from(JSON.stringify(sent));
    return within(REPLY_TIMEOUT_MS, stopping, (signal) =>
      post<Reply>(offer, { route: `agents/${route}`, query, body, replyHas, signal }),
    );
  }

  async function deliver(attempt: () => Promise<unknown>): Promise<unknown> {
    for (let tries = 1; ; tries++) {
      try {
        return await attempt();
      } catch (error) {
        const isRefused = isUserError(error) && error.status < 500;
        if (isRefused || tries === DELIVERY_TRIES || stopping.aborted) throw error;
        await rest(stopping);
      }
    }
  }

  async function serve({ id: request, askedBy }: Request): Promise<void> {
    const query = { service, instance, request };
    warn(`Capturing holders, as ${askedBy} asked.`);
    try {
      const capture = await within(CAPTURE_TIMEOUT_MS, stopping, offer.capture);
      warn(`The process was paused for ${formatDuration(capture.pause?.ms ?? 0)}.`);
      const bytes = gzipSync(JSON.stringify(capture));
      await deliver(() => send<{ snapshotId: string }>('captures', 'snapshotId', bytes, query));
    } catch (failure) {
      if (stopping.aborted) return;
      const error = messageOf(failure).slice(0, LONGEST_ERROR);
      error.split('\n').forEach((line) => warn(line));
      await deliver(() => send<{ request: string }>('failures', 'request', { ...query, error }));
    }
  }

  while (!stopping.aborted) {
    try {
      const {
        requests: [request],
      } = await send<CheckInReply>('check-ins', 'requests', {
        service,
        instance,
        maxPauseMs,
        busyWith,
      });
      lastProblem = '';
      if (request && !busyWith) {
        busyWith = request.id;
        // Checking in goes on meanwhile, which is how the server knows that the agent is alive.
        void serve(request)
          .catch((error: unknown) => warn(messageOf(error)))
          .finally(() => (busyWith = undefined));
      }
    } catch (error) {
      const problem = `Holders captures are not available from the dashboard: ${messageOf(error)}`;
      if (problem !== lastProblem && !stopping.aborted) warn(problem);
      lastProblem = problem;
    }
    await rest(stopping);
  }
}
