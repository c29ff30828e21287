import { setTimeout as sleep } from 'node:timers/promises';
import type { App } from '@/lib/platform/app';
import { repeat, type Job } from '@/lib/platform/jobs';
import { listDueForAnalysis } from '@/lib/store/findings';
import { releaseLease, takeLease } from '@/lib/store/leases';

const LEASE_MS = 30_000;

/** With many services there is always one due. Resting keeps them to a third of a core. */
const REST_FACTOR = 2;
const LONGEST_REST_MS = 5000;

/** Judges each service again when its data has changed. */
export function startAnalysis(app: App): Job {
  return repeat(app, 'analysis', 500, async (stopping) => {
    let restMs = 0;
    for (const serviceId of await listDueForAnalysis(app.store, Date.now())) {
      await sleep(restMs, undefined, { signal: stopping }).catch(() => undefined);
      if (stopping.aborted) return;
      const lease = `analysis ${serviceId}`;
      if (!(await takeLease(app.store, lease, app.replica, LEASE_MS))) continue;
      const startedAt = Date.now();
      await app.run('latestReport', serviceId).catch((err: unknown) => {
        app.log.error({ err, serviceId }, 'Analysis failed');
      });
      restMs = Math.min(LONGEST_REST_MS, REST_FACTOR * (Date.now() - startedAt));
      await releaseLease(app.store, lease, app.replica);
    }
  });
}
