import { setTimeout as sleep } from 'node:timers/promises';
import type { App } from '@/lib/platform/app';
import { repeat, type Job } from '@/lib/platform/jobs';
import { listDueForAnalysis, outdateAnalyses } from '@/lib/store/findings';
import { releaseLease, takeLease } from '@/lib/store/leases';

const LEASE_MS = 30_000;

/** With many services there is always one due. Resting keeps them to a third of a core. */
const REST_FACTOR = 2;
const LONGEST_REST_MS = 5000;

/** A service whose analysis fails waits this long, and twice as long after each further failure. */
const RETRY_MS = { first: 5000, longest: 15 * 60_000 };

/** Judges each service again when its data has changed. */
export function startAnalysis(app: App): Job {
  const failures = new Map<string, { waitMs: number; until: number }>();
  let hasOutdated = false;

  async function judge(serviceId: string): Promise<void> {
    try {
      await app.run('latestReport', serviceId);
      failures.delete(serviceId);
    } catch (err) {
      const previous = failures.get(serviceId)?.waitMs;
      const waitMs = previous ? Math.min(2 * previous, RETRY_MS.longest) : RETRY_MS.first;
      failures.set(serviceId, { waitMs, until: Date.now() + waitMs });
      app.log.error({ err, serviceId, retryInMs: waitMs }, 'Analysis failed');
    }
  }

  return repeat(app, 'analysis', 500, async (stopping) => {
    // Stored reports may come from another release's detector.
    if (!hasOutdated) await outdateAnalyses(app.store);
    hasOutdated = true;
    let restMs = 0;
    for (const serviceId of await listDueForAnalysis(app.store, Date.now())) {
      if (Date.now() < (failures.get(serviceId)?.until ?? 0)) continue;
      await sleep(restMs, undefined, { signal: stopping }).catch(() => undefined);
      if (stopping.aborted) return;
      const lease = `analysis ${serviceId}`;
      if (!(await takeLease(app.store, lease, app.replica, LEASE_MS))) continue;
      const startedAt = Date.now();
      await judge(serviceId);
      restMs = Math.min(LONGEST_REST_MS, REST_FACTOR * (Date.now() - startedAt));
      await releaseLease(app.store, lease, app.replica);
    }
  });
}
