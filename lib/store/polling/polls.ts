import type { Target } from '../generated/sqlite/client';
import { releaseLease, releaseLeaseIn, takeLeases } from '../leases';
import type { SqlValue, Store } from '../store';

const LEASE_PREFIX = 'poll ';

export type DueTarget = Pick<
  Target,
  'id' | 'intervalSeconds' | 'diagnosticEndsAt' | 'diagnosticSeconds' | 'failures' | 'lastSuccessAt'
>;

/** What a poll may change in its target's row. */
export type PollRecord = Partial<Omit<Target, 'id' | 'paused'>>;

export function pollLease(targetId: string): string {
  return LEASE_PREFIX + targetId;
}

/**
 * Of the targets that no replica is polling, up to `limit` that answered last time, and then up to
 * `limit` others. Longest due first.
 */
export async function listDueTargets(
  store: Store,
  dueBy: number,
  limit: number,
): Promise<DueTarget[]> {
  const list = (condition: string): Promise<DueTarget[]> =>
    store.sql(
      `SELECT "id", "intervalSeconds", "diagnosticEndsAt", "diagnosticSeconds", "failures", "lastSuccessAt"
       FROM "Target" WHERE "nextPollAt" <= $1 AND NOT "paused" AND ${condition} AND NOT EXISTS (
         SELECT 1 FROM "Lease" WHERE "name" = '${LEASE_PREFIX}' || "Target"."id" AND "expiresAt" > $2
       ) ORDER BY "nextPollAt" LIMIT $3`,
      [dueBy, Date.now(), limit],
    );
  // With no backlog, which is nearly always, one query sees them all.
  const all = await list('TRUE');
  if (all.length < limit) return all;
  const answering = '("failures" = 0 AND "lastSuccessAt" IS NOT NULL)';
  return [...(await list(answering)), ...(await list(`NOT ${answering}`))];
}

/** Takes the leases on these polls. Gives the targets that it got, and that are still due. */
export async function beginPolls(
  store: Store,
  targets: DueTarget[],
  { holder, leaseMs, dueBy }: { holder: string; leaseMs: number; dueBy: number },
): Promise<Target[]> {
  const wanted = targets.map(({ id }) => pollLease(id));
  const taken = await takeLeases(store, wanted, holder, leaseMs);
  const ids = taken.map((name) => name.slice(LEASE_PREFIX.length));
  const due = await store.db.target.findMany({
    where: { id: { in: ids }, nextPollAt: { lte: dueBy }, paused: false },
  });
  for (const id of ids) {
    if (!due.some((target) => target.id === id)) await releaseLease(store, pollLease(id), holder);
  }
  return due;
}

/** Gives up the lease. Records nothing where the target has since been changed or taken over. */
export async function endPoll(
  store: Store,
  { id, nextPollAt }: Target,
  holder: string,
  record: PollRecord,
): Promise<void> {
  const changes = Object.keys(record).map((column, i) => `"${column}" = $${i + 3}`);
  await store.db.$transaction(async (db) => {
    const sql = store.sqlIn(db);
    if (!(await releaseLeaseIn(sql, pollLease(id), holder)) || changes.length === 0) return;
    // Every change to a target also sets `nextPollAt`.
    await sql(`UPDATE "Target" SET ${changes.join(', ')} WHERE "id" = $1 AND "nextPollAt" = $2`, [
      id,
      nextPollAt,
      ...Object.values<SqlValue>(record),
    ]);
  });
}
