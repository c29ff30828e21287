import { asUserError } from '@/lib/platform/failures';
import type { PollRecord } from '@/lib/store/polling/polls';
import type { Target } from '@/lib/store/polling/targets';
import type { Learned } from './fetch-poll';
import { learnedOf } from './reach';
import { nextPollTime } from './schedule';

export type PollOutcome =
  { durationMs: number; problems: string[]; learned: Learned } | { error: unknown };

/** What a poll changes in its target's row. */
export function healthAfter(
  target: Target,
  outcome: PollOutcome,
  startedAt: number,
  endedAt: number,
): PollRecord {
  const health =
    'error' in outcome
      ? failed(target, outcome.error, startedAt)
      : {
          failures: 0,
          firstFailureAt: null,
          lastSuccessAt: startedAt,
          lastError: outcome.problems.join(' ') || null,
          durationMs: outcome.durationMs,
          learned: JSON.stringify(outcome.learned),
        };
  const { failures = target.failures } = health;
  const nextPollAt = nextPollTime(target, { startedAt, endedAt, failures });
  return { ...health, lastPollAt: startedAt, nextPollAt };
}

function failed(target: Target, failure: unknown, startedAt: number): PollRecord {
  const error = asUserError(failure);
  const lastError =
    error?.message ?? "Leakscope failed unexpectedly. The server's log has the details.";
  // Leakscope's own trouble, such as a full disk, does not make the target down.
  if (!error || error.code === 'overloaded' || error.code === 'disk_full') return { lastError };
  // What comes back may be another build, with other pages.
  const { pprofRoot, version } = learnedOf(target);
  return {
    lastError,
    failures: target.failures + 1,
    firstFailureAt: target.firstFailureAt ?? startedAt,
    durationMs: null,
    learned: JSON.stringify({ pprofRoot, version } satisfies Learned),
  };
}
