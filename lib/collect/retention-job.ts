import type { App } from '@/lib/platform/app';
import { repeat, type Job } from '@/lib/platform/jobs';
import { takeLease } from '@/lib/store/leases';

const PAUSE_MS = { shortest: 1000, longest: 600_000 };

export function startRetention(app: App): Job {
  const keptMs = app.config.settings.LEAKSCOPE_RETENTION_DAYS * 86_400_000;
  const pauseMs = Math.min(PAUSE_MS.longest, Math.max(PAUSE_MS.shortest, keptMs / 10));
  return repeat(app, 'retention', pauseMs, async () => {
    // The lease only saves work: two passes at once are safe.
    if (!(await takeLease(app.store, 'retention', app.replica, pauseMs))) return;
    const { removed, isOverCap } = await app.run('retention', Date.now());
    if (removed > 0) app.log.info({ removed }, 'Removed old snapshots');
    if (isOverCap) {
      app.log.warn('Uploads, pinned and recent snapshots alone exceed LEAKSCOPE_MAX_DISK_BYTES');
    }
  });
}
