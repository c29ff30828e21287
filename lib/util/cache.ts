import { LRUCache } from 'lru-cache';

/** Until the thread is told its share of the server's memory. Commands keep it. */
const DEFAULT_BUDGET_BYTES = 256 * 1024 * 1024;

/** For the key and the bookkeeping, so that an empty value counts too. */
const ENTRY_BYTES = 256;

function entriesWithin(maxSize: number): LRUCache<string, object> {
  return new LRUCache({ maxSize, ttlAutopurge: true });
}

/** All of this thread's caches are kept here, so whatever was used least lately goes first. */
let entries = entriesWithin(DEFAULT_BUDGET_BYTES);
let cacheCount = 0;

/** Empties the thread's caches, and bounds them together. */
export function setCacheBudget(bytes: number): void {
  entries = entriesWithin(Math.floor(bytes));
}

export function cacheBudget(): number {
  return entries.maxSize;
}

/** A cache within the thread's one budget. A value larger than the budget is not kept. */
export class Cache<Value extends object> {
  private readonly prefix = `${cacheCount++} `;

  constructor(private readonly bytesOf: (value: Value) => number) {}

  get(key: string): Value | undefined {
    return entries.get(this.prefix + key) as Value | undefined;
  }

  /** Measures the value again if it is already there. Without `keptMs` it has no time limit. */
  set(key: string, value: Value, keptMs = 0): void {
    this.delete(key);
    const size = Math.ceil(ENTRY_BYTES + key.length + this.bytesOf(value));
    entries.set(this.prefix + key, value, { size, ttl: keptMs });
  }

  delete(key: string): void {
    entries.delete(this.prefix + key);
  }
}
