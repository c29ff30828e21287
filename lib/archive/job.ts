import { retentionPauseMs } from '@/lib/collect/retention-job';
import type { App } from '@/lib/platform/app';
import { repeat, type Job } from '@/lib/platform/jobs';
import { releaseLease, takeLease } from '@/lib/store/leases';
import { Archiver } from './archiver';
import { Bucket } from './bucket';

const LEASE = 'archive';
const LONGEST_PAUSE_MS = 60_000;

/** One replica writes what is due, keeps the index true to the bucket, and then applies retention. */
export function startArchive(app: App): Job {
  const stopper = new AbortController();
  const archiver = new Archiver(app, new Bucket(app.config.settings, stopper.signal));
  const pauseMs = Math.min(LONGEST_PAUSE_MS, retentionPauseMs(app));
  const renew = (): Promise<boolean> => takeLease(app.store, LEASE, app.replica, 3 * pauseMs);
  const job = repeat(app, 'archive', pauseMs, async (stopping) => {
    // The lease only saves work: two replicas would write the same objects under the same keys.
    let isHeld = await renew();
    if (!isHeld) return;
    const keepLease = async (): Promise<boolean> => (isHeld = await renew().catch(() => false));
    const renewal = setInterval(keepLease, pauseMs);
    await archiver.turn(() => stopping.aborted || !isHeld).finally(() => clearInterval(renewal));
  });
  return {
    async stop() {
      const stopped = job.stop();
      stopper.abort();
      await stopped;
      await releaseLease(app.store, LEASE, app.replica).catch(() => undefined);
    },
  };
}
