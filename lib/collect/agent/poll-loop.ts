import { setTimeout as sleep } from 'node:timers/promises';
import { isUserError } from '@/lib/util/errors';
import type { Metrics } from '@/lib/profile/metrics';
import { withEndpoint, type EndpointSpec } from '../polling/endpoint';
import { fetchPoll, type FetchedPoll, type Learned } from '../polling/fetch-poll';
import type { QueuedPoll } from './outbox';

const LARGEST_REPLY_BYTES = 64 * 1024 * 1024;

export interface LocalProcess {
  endpoint?: EndpointSpec;
  /** Gives null once the process has ended. */
  measure?: () => Promise<Metrics | null>;
  intervalSeconds: number;
  /** A failure of the first poll is thrown, as a mistake in the address would be. */
  mustAnswerFirst?: boolean;
}

/** Polls until the process ends or `stopping` fires. A problem is told once, when it begins. */
export async function pollProcess(
  { endpoint, measure, intervalSeconds, mustAnswerFirst = false }: LocalProcess,
  onReport: (report: QueuedPoll) => void | Promise<void>,
  warn: (message: string) => void,
  stopping: AbortSignal,
): Promise<void> {
  const reach = { allowList: [], maxBytes: LARGEST_REPLY_BYTES, signal: stopping };
  let learned: Learned = {};
  let lastProblem = '';
  let mustAnswer = mustAnswerFirst;

  async function fetchParts(spec: EndpointSpec): Promise<FetchedPoll['parts']> {
    const poll = await withEndpoint(spec, reach, (one) =>
      fetchPoll(one, learned, intervalSeconds),
    ).catch((error: unknown) => {
      if ((mustAnswer || !isUserError(error)) && !stopping.aborted) throw error;
      return { parts: [], learned: {}, problems: isUserError(error) ? [error.message] : [] };
    });
    mustAnswer = false;
    // What the stop itself cut off is no fault of the process.
    const problem = stopping.aborted ? '' : poll.problems.join(' ');
    if (problem && problem !== lastProblem) warn(problem);
    [learned, lastProblem] = [poll.learned, problem];
    return poll.parts;
  }

  const [start, interval] = [performance.now(), intervalSeconds * 1000];
  while (!stopping.aborted) {
    const at = Date.now();
    const figures = await measure?.();
    if (figures === null) return warn('The process has ended.');
    const parts: QueuedPoll['parts'] = endpoint ? await fetchParts(endpoint) : [];
    if (figures) parts.push({ name: 'figures', bytes: Buffer.from(JSON.stringify(figures)) });
    if (parts.length > 0) await onReport({ at, parts });
    // A timer can fire a hair early, which must not bring a second poll in the same interval.
    const wait = interval - ((performance.now() - start) % interval) + 2;
    await sleep(wait, undefined, { signal: stopping }).catch(() => undefined);
  }
}
