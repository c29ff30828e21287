import { findService } from '@/lib/store/services';
import { recordOomKill } from '@/lib/store/snapshots/oom-kills';
import type { Store } from '@/lib/store/store';
import type { PodKill } from './pods';

/** A kill is recorded again after this, for a poll or an agent's report that was still on its way. */
const SETTLE_MS = 30_000;
/** Some 300 bytes each, so 6 MB while the database is away. A pod repeats its last kill anyway. */
const MOST_WAITING = 20_000;

/** The kills that pods have reported, on their way to the store. */
export class KillQueue {
  private readonly waiting = new Map<string, { kill: PodKill; recordedAt?: number }>();

  /** `serviceId` is that of a discovery which names the service itself. */
  constructor(
    private readonly store: Store,
    private readonly serviceId: string | null,
  ) {}

  add(kill: PodKill): void {
    const key = JSON.stringify([kill.service, kill.instance, kill.at]);
    if (!this.waiting.has(key) && this.waiting.size < MOST_WAITING) this.waiting.set(key, { kill });
  }

  async flush(): Promise<void> {
    for (const [key, entry] of [...this.waiting]) {
      if (Date.now() < (entry.recordedAt ?? 0) + SETTLE_MS) continue;
      const { service, ...kill } = entry.kill;
      const serviceId = this.serviceId ?? (await findService(this.store, service))?.id;
      if (serviceId) await recordOomKill(this.store, { ...kill, serviceId, source: 'kubernetes' });
      if (entry.recordedAt) this.waiting.delete(key);
      entry.recordedAt = Date.now();
    }
  }
}
