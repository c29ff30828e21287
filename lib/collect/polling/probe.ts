import { isUserError } from '@/lib/util/errors';
import type { Totals } from '@/lib/profile/model';
import type { App } from '@/lib/platform/app';
import { isOutboundError, type OutboundReason } from '@/lib/platform/outbound/errors';
import { withEndpoint, type EndpointSpec } from './endpoint';
import { fetchPoll, type FigureSource } from './fetch-poll';
import { serverReach } from './reach';

/** Someone is waiting for the answer. */
const PROBE_TIMEOUT_SECONDS = 4;

export type Probe =
  | { ok: false; reason: OutboundReason; message: string }
  | {
      ok: true;
      pprofUrl: string;
      /** By kind, for each kind that a poll brings. */
      totals: Partial<Record<string, Totals>>;
      figures: FigureSource | 'none';
      program?: string;
      version?: string;
      goVersion?: string;
      problems: string[];
    };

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
