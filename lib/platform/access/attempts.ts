import { LRUCache } from 'lru-cache';
import { UserError } from '@/lib/util/errors';

const FAILURES_A_WINDOW = 10;
export const ATTEMPT_WINDOW_SECONDS = 60;

/** Limits how often one client may try a secret that turns out to be wrong. */
export class Attempts {
  private readonly failures = new LRUCache<string, number>({
    max: 20_000,
    ttl: ATTEMPT_WINDOW_SECONDS * 1000,
    noUpdateTTL: true,
  });

  async try<T>(client: string, lookUp: () => Promise<T | null>): Promise<T | null> {
    this.refuseIfSpent(client);
    const found = await lookUp();
    // Attempts made together all pass the first check, so none may answer without this one.
    this.refuseIfSpent(client);
    if (!found) this.failures.set(client, (this.failures.get(client) ?? 0) + 1);
    return found;
  }

  private refuseIfSpent(client: string): void {
    if ((this.failures.get(client) ?? 0) >= FAILURES_A_WINDOW) {
      throw new UserError('rate_limited', 'Too many wrong credentials. Wait a minute.');
    }
  }
}
