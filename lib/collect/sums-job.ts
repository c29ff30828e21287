import type { App } from '@/lib/platform/app';
import { repeat, type Job } from '@/lib/platform/jobs';
import { takeLease } from '@/lib/store/leases';
import { LONG_SUM_MS } from '@/lib/store/snapshots/sum-periods';
import { listSummable } from '@/lib/store/sums/refresh';

const PAUSE_MS = 5 * 60_000;
const LEASE_MS = 2 * PAUSE_MS;

/** How long one task may keep its thread from other work. */
const TASK_MS = 1000;

interface Pass {
  revision: number;
  /** The first pass of each round looks at a service's old periods too. */
  round: number;
}

/** Keeps the sums and steps that make long ranges quick to read. Nothing else waits for it. */
export function startRangeSums(app: App): Job {
  let summed = new Map<string, Pass>();

  /** False when it was cut short. */
  async function refresh(serviceId: string, isFull: boolean, stop: AbortSignal): Promise<boolean> {
    // The lease only saves work: two passes at once are safe.
    while (!stop.aborted && (await takeLease(app.store, 'sums', app.replica, LEASE_MS))) {
      const options = { serviceId, now: Date.now(), isFull, budgetMs: TASK_MS };
      if (await app.run('refreshSums', options)) return true;
    }
    return false;
  }

  return repeat(app, 'range sums', PAUSE_MS, async (stopping) => {
    const before = summed;
    summed = new Map();
    for (const { id: serviceId, revision } of await listSummable(app.store)) {
      const pass = { revision, round: Math.floor(Date.now() / LONG_SUM_MS) };
      const isFull = before.get(serviceId)?.round !== pass.round;
      try {
        const isDue = isFull || before.get(serviceId)?.revision !== revision;
        if (isDue && !(await refresh(serviceId, isFull, stopping))) return;
      } catch (err) {
        app.log.error({ err, serviceId }, 'Summing ranges failed');
      }
      summed.set(serviceId, pass);
    }
  });
}
