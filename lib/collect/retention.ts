import type { TaskContext } from '@/lib/platform/task';
import { heldBytes, releaseHeld } from '@/lib/store/archive/held';
import { compactDictionary, needsCompaction } from '@/lib/store/snapshots/compaction';
import { releaseFreeSpace, usedBytes } from '@/lib/store/connection/disk';
import {
  expireSnapshots,
  expireTotals,
  oldestShareEnds,
  type ExpiryPolicy,
  type Tier,
} from '@/lib/store/snapshots/expiry';
import { listServices } from '@/lib/store/services';
import type { Store } from '@/lib/store/store';
import { dropSumsBefore } from '@/lib/store/sums/refresh';
import { DAY, MINUTE } from '@/lib/util/units';

/** Oldest first. The last day stays whole, because the verdict reads it. */
const THINNING = [
  { ageMs: 3 * DAY, keepOneInMs: 30 * MINUTE },
  { ageMs: DAY, keepOneInMs: 5 * MINUTE },
];

/** As thin as Prometheus's history is read, so that none goes just after it came. */
const PROMETHEUS_THINNING = [
  { ageMs: 3 * DAY, keepOneInMs: 60 * MINUTE },
  { ageMs: DAY, keepOneInMs: 5 * MINUTE },
];

/** The default range is a day up to the newest snapshot. With this, it never needs the bucket. */
const ARCHIVE_GRACE_MS = 60 * MINUTE;

/** The disk cap spares this much, so that a cap that is too low cannot blind the detector. */
export const SPARED_BY_CAP_MS = 15 * MINUTE;

/** How long fetched snapshots stay after their last use, as a rule and when over the cap. */
const HELD_MS = { usual: 60 * MINUTE, overCap: MINUTE };

export interface RetentionResult {
  removed: number;
  /** True when what is left may not be removed, and still exceeds the cap. */
  isOverCap: boolean;
}

/** With an archive, nothing goes that has no copy there. */
export async function applyRetention(
  { store, settings }: TaskContext,
  now: number,
): Promise<RetentionResult> {
  const unarchived = settings.LEAKSCOPE_ARCHIVE_URL ? 'keep' : undefined;
  const tiersFor = (expiry: number, thinning: typeof THINNING, graceMs = 0): Tier[] => [
    { before: expiry, keepOneInMs: 0 },
    ...thinning.map(({ ageMs, keepOneInMs }) => ({ before: now - ageMs - graceMs, keepOneInMs })),
  ];
  const expiry = now - settings.LEAKSCOPE_RETENTION_DAYS * DAY;
  const prometheusExpiry = Math.min(expiry, now - settings.LEAKSCOPE_PROMETHEUS_DAYS * DAY);
  await releaseHeld(store, { idleSince: now - HELD_MS.usual, keptBytes: 0 });
  const expired = await expireAll(store, {
    tiers: tiersFor(expiry, THINNING, unarchived ? ARCHIVE_GRACE_MS : 0),
    prometheusTiers: tiersFor(prometheusExpiry, PROMETHEUS_THINNING),
    unarchived,
  });
  const totalsExpiry = now - settings.LEAKSCOPE_TOTALS_RETENTION_DAYS * DAY;
  await expireTotals(store, { short: expiry, long: Math.min(expiry, totalsExpiry) });
  const capped = await applyCap(store, settings.LEAKSCOPE_MAX_DISK_BYTES, now, unarchived);
  return { ...capped, removed: expired + capped.removed };
}

/** The last resort when the bucket cannot keep up: the cap drops what has no copy, and records it. */
export function dropUnarchived(
  { store, settings }: TaskContext,
  now: number,
): Promise<RetentionResult> {
  return applyCap(store, settings.LEAKSCOPE_MAX_DISK_BYTES, now, 'report');
}

async function applyCap(
  store: Store,
  cap: number | undefined,
  now: number,
  unarchived: ExpiryPolicy['unarchived'],
): Promise<RetentionResult> {
  let removed = 0;
  let isOverCap = false;
  if (cap && (await usedBytes(store)) > cap) {
    await releaseHeld(store, { idleSince: now - HELD_MS.overCap, keptBytes: 0 });
  }
  // A look at the archive must not push out other snapshots.
  while (cap && !isOverCap && (await usedBytes(store)) - (await heldBytes(store)) > cap) {
    const oldest = (await oldestShareEnds(store, 0.1, unarchived)) ?? 0;
    const tiers = [{ before: Math.min(oldest, now - SPARED_BY_CAP_MS), keepOneInMs: 0 }];
    await dropSumsBefore(store, tiers[0].before);
    const count = await expireAll(store, { tiers, prometheusTiers: tiers, unarchived });
    removed += count;
    isOverCap = count === 0;
  }
  await releaseFreeSpace(store);
  return { removed, isOverCap };
}

async function expireAll(store: Store, policy: ExpiryPolicy): Promise<number> {
  let removed = 0;
  for (const { id } of await listServices(store))
    removed += await expireSnapshots(store, id, policy);
  for (const service of await listServices(store)) {
    if (await needsCompaction(store, service)) await compactDictionary(store, service.id);
  }
  return removed;
}
