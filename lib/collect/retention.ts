import type { TaskContext } from '@/lib/platform/task';
import { compactDictionary, needsCompaction } from '@/lib/store/snapshots/compaction';
import { releaseFreeSpace, usedBytes } from '@/lib/store/connection/disk';
import {
  expireSnapshots,
  expireTotals,
  oldestShareEnds,
  type Tier,
} from '@/lib/store/snapshots/expiry';
import { listServices } from '@/lib/store/services';
import type { Store } from '@/lib/store/store';

const MINUTE_MS = 60_000;
const DAY_MS = 24 * 60 * MINUTE_MS;

/** Oldest first. The last day stays whole, because the verdict reads it. */
const THINNING = [
  { ageMs: 3 * DAY_MS, keepOneInMs: 30 * MINUTE_MS },
  { ageMs: DAY_MS, keepOneInMs: 5 * MINUTE_MS },
];

/** The disk cap spares this much, so that a cap that is too low cannot blind the detector. */
const SPARED_BY_CAP_MS = 15 * MINUTE_MS;

export interface RetentionResult {
  removed: number;
  /** True when what is left may not be removed, and still exceeds the cap. */
  isOverCap: boolean;
}

export async function applyRetention(
  { store, settings }: TaskContext,
  now: number,
): Promise<RetentionResult> {
  const expiry = now - settings.LEAKSCOPE_RETENTION_DAYS * DAY_MS;
  let removed = await expireAll(store, [
    { before: expiry, keepOneInMs: 0 },
    ...THINNING.map(({ ageMs, keepOneInMs }) => ({ before: now - ageMs, keepOneInMs })),
  ]);
  const totalsExpiry = now - settings.LEAKSCOPE_TOTALS_RETENTION_DAYS * DAY_MS;
  await expireTotals(store, { short: expiry, long: Math.min(expiry, totalsExpiry) });

  const cap = settings.LEAKSCOPE_MAX_DISK_BYTES;
  let isOverCap = false;
  while (cap && !isOverCap && (await usedBytes(store)) > cap) {
    const before = Math.min((await oldestShareEnds(store, 0.1)) ?? 0, now - SPARED_BY_CAP_MS);
    const count = await expireAll(store, [{ before, keepOneInMs: 0 }]);
    removed += count;
    isOverCap = count === 0;
  }
  await releaseFreeSpace(store);
  return { removed, isOverCap };
}

async function expireAll(store: Store, tiers: Tier[]): Promise<number> {
  let removed = 0;
  for (const { id } of await listServices(store))
    removed += await expireSnapshots(store, id, tiers);
  for (const service of await listServices(store)) {
    if (await needsCompaction(store, service)) await compactDictionary(store, service.id);
  }
  return removed;
}
