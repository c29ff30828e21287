import type { z } from 'zod';
import { withIsoTimes } from '@/lib/platform/replies';
import { healthOf, type NamedTarget } from '@/lib/store/polling/targets';
import { learnedOf, optionsOf } from './reach';
import type { targetJsonSchema } from './schemas';

export type TargetJson = z.infer<typeof targetJsonSchema>;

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
