import { withIsoTimes } from '@/lib/platform/replies';
import { healthOf, type NamedTarget, type TargetState } from '@/lib/store/polling/targets';
import type { Learned } from './fetch-poll';
import type { PollOptions } from './options';
import { learnedOf, optionsOf } from './reach';

/** A target as the API gives it. Of its credentials, it says only whether there are any. */
export interface TargetJson extends PollOptions {
  id: string;
  service: string;
  url: string;
  instance: string;
  intervalSeconds: number;
  hasCredentials: boolean;
  /** Null for one that a person added. */
  discoveryId: string | null;
  state: TargetState;
  /** Why it is down, or what its last poll lacked. */
  lastError: string | null;
  lastPollAt: string | null;
  lastSuccessAt: string | null;
  firstFailureAt: string | null;
  nextPollAt: string | null;
  durationMs: number | null;
  /** Where its process and runtime figures come from. */
  figures: Learned['figures'] | null;
  runningVersion: string | null;
  diagnostic: { intervalSeconds: number; endsAt: string } | null;
}

export function targetJson(target: NamedTarget): TargetJson {
  const { serviceId, failingSince, ...health } = healthOf(target);
  const { figures = null, version } = learnedOf(target);
  const diagnostic = { intervalSeconds: target.diagnosticSeconds, endsAt: target.diagnosticEndsAt };
  return withIsoTimes({
    ...health,
    ...optionsOf(target),
    service: target.service.name,
    hasCredentials: target.credentials !== null,
    discoveryId: target.discoveryId,
    lastPollAt: target.lastPollAt,
    firstFailureAt: failingSince,
    nextPollAt: target.paused ? null : target.nextPollAt,
    figures,
    runningVersion: version || null,
    diagnostic: diagnostic.endsAt > Date.now() ? withIsoTimes(diagnostic) : null,
  });
}
