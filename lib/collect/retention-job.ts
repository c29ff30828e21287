import type { App } from '@/lib/platform/app';
import { repeat, type Job } from '@/lib/platform/jobs';
import { forgetOldLeases, takeLease } from '@/lib/store/leases';
import type { RetentionResult } from './retention';

const PAUSE_MS = { shortest: 1000, longest: 600_000 };

export function retentionPauseMs(app: App): number {
  const keptMs = app.config.settings.LEAKSCOPE_RETENTION_DAYS * 86_400_000;
  return Math.min(PAUSE_MS.longest, Math.max(PAUSE_MS.shortest, keptMs / 10));
}

/** `makeRoom` is tried when retention alone cannot meet the disk cap. */
export async function runRetention(
  app: App,
  makeRoom?: () => Promise<RetentionResult>,
): Promise<void> {
  const first = await app.run('retention', Date.now());
  const second = first.isOverCap ? await makeRoom?.() : undefined;
  const removed = first.removed + (second?.removed ?? 0);
  if (removed > 0) app.log.info({ removed }, 'Removed old snapshots');
  if ((second ?? first).isOverCap) {
    app.log.warn('Uploads, pinned and recent snapshots alone exceed LEAKSCOPE_MAX_DISK_BYTES');
  }
}

export function startRetention(app: App): Job {
  const pauseMs = retentionPauseMs(app);
  return repeat(app, 'retention', pauseMs, async () => {
    // The lease only saves work: two passes at once are safe.
    if (!(await takeLease(app.store, 'retention', app.replica, pauseMs))) return;
    await runRetention(app);
    await forgetOldLeases(app.store, Date.now());
  });
}
