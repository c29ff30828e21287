import type { z } from 'zod';
import { isUserError } from '@/lib/util/errors';
import type { App } from '@/lib/platform/app';
import { isOutboundError } from '@/lib/platform/outbound/errors';
import { withEndpoint, type EndpointSpec } from './endpoint';
import { fetchPoll } from './fetch-poll';
import { serverReach } from './reach';
import type { probeResultSchema } from './schemas';

/** Someone is waiting for the answer. */
const PROBE_TIMEOUT_SECONDS = 4;

export type Probe = z.infer<typeof probeResultSchema>;

/** Makes one poll, stores nothing, and says what it found or what to change. */
export async function probeTarget(app: App, spec: EndpointSpec): Promise<Probe> {
  const options = { ...spec.options };
  options.timeoutSeconds ??= PROBE_TIMEOUT_SECONDS;
  try {
    const { parts, learned, problems } = await withEndpoint(
      { ...spec, options },
      serverReach(app),
      (endpoint) => fetchPoll(endpoint, {}, 1),
    );
    const preview = await app.run('previewPoll', parts);
    return {
      ok: true,
      pprofUrl: `${learned.pprofRoot}/`,
      figures: learned.figures ?? 'none',
      ...preview,
      problems: [...problems, ...preview.problems],
    };
  } catch (error) {
    if (!isUserError(error)) throw error;
    const reason = isOutboundError(error) ? error.reason : 'unreadable';
    return { ok: false, reason, message: error.message };
  }
}
