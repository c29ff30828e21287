import type { App } from '@/lib/platform/app';
import { repeat, type Job } from '@/lib/platform/jobs';
import { releaseLease } from '@/lib/store/leases';
import { listDueSources } from '@/lib/store/prometheus/sources';
import { catchUp, leaseName } from './read';

/** Sources that are read side by side. One that hangs holds up no other, and Prometheus is spared. */
const MOST_AT_ONCE = 4;

export function startPrometheus(app: App): Job {
  const running = new Map<string, Promise<void>>();
  const waiting = new Set<string>();

  function startWaiting(stopping: AbortSignal): void {
    for (const serviceId of waiting) {
      if (running.size >= MOST_AT_ONCE || stopping.aborted) return;
      waiting.delete(serviceId);
      const read = catchUp(app, serviceId, stopping)
        .finally(() => releaseLease(app.store, leaseName(serviceId), app.replica))
        .catch((err: unknown) => app.log.error({ err, serviceId }, 'Prometheus could not be read'))
        .finally(() => {
          running.delete(serviceId);
          startWaiting(stopping);
        });
      running.set(serviceId, read);
    }
  }

  const turns = repeat(app, 'prometheus', 1000, async (stopping) => {
    for (const id of await listDueSources(app.store, Date.now())) {
      if (!running.has(id)) waiting.add(id);
    }
    startWaiting(stopping);
  });
  return {
    async stop() {
      await turns.stop();
      await Promise.all(running.values());
    },
  };
}
