// The one way in which replicas share work. A replica lists what is due, takes the lease on it, and
// then reads it again, since another may have just done it. A dead replica's leases run out.

import { DAY } from '@/lib/util/units';
import { batches, type Db, type RunSql, type Store } from './store';

/** Long past any work that could still be under way. */
const FORGOTTEN_AFTER_MS = DAY;

/** Takes or renews leases in one statement. Gives the names of those that no other holder has. */
export async function takeLeases(
  store: Store,
  names: string[],
  holder: string,
  durationMs: number,
): Promise<string[]> {
  const taken: string[] = [];
  // In one order, so that two replicas that want the same ones cannot deadlock.
  for (const batch of batches(names.toSorted(), 32)) {
    const now = Date.now();
    const rows = await store.sql<{ name: string }>(
      `INSERT INTO "Lease" ("name", "holder", "expiresAt")
       VALUES ${batch.map((_, i) => `($${i + 4}, $1, $2)`).join(', ')}
       ON CONFLICT ("name") DO UPDATE SET "holder" = $1, "expiresAt" = $2
       WHERE "Lease"."holder" = $1 OR "Lease"."expiresAt" <= $3
       RETURNING "name"`,
      [holder, now + durationMs, now, ...batch],
    );
    taken.push(...rows.map(({ name }) => name));
  }
  return taken;
}

/** Takes or renews a lease. False while another holder's is still running. */
export async function takeLease(
  store: Store,
  name: string,
  holder: string,
  durationMs: number,
): Promise<boolean> {
  return (await takeLeases(store, [name], holder, durationMs)).length > 0;
}

/** Extends those that the holder still has. Unlike taking, it brings back none that has ended. */
export async function renewLeases(
  store: Store,
  names: string[],
  holder: string,
  durationMs: number,
): Promise<void> {
  const data = { expiresAt: Date.now() + durationMs };
  for (const batch of batches(names)) {
    await store.db.lease.updateMany({ where: { name: { in: batch }, holder }, data });
  }
}

export async function releaseLease(store: Store, name: string, holder: string): Promise<void> {
  await releaseLeaseIn(store.sql, name, holder);
}

/** For the transaction that records the work. False if the lease was lost to another, or revoked. */
export async function releaseLeaseIn(sql: RunSql, name: string, holder: string): Promise<boolean> {
  const text = 'DELETE FROM "Lease" WHERE "name" = $1 AND "holder" = $2 RETURNING "name"';
  return (await sql(text, [name, holder])).length > 0;
}

/** Frees the work for any replica, whoever has it now. */
export async function revokeLease(db: Db, name: string): Promise<void> {
  await db.lease.deleteMany({ where: { name } });
}

/** A killed replica's lease on work that has since been removed would stay for ever. */
export async function forgetOldLeases(store: Store, now: number): Promise<void> {
  await store.db.lease.deleteMany({ where: { expiresAt: { lt: now - FORGOTTEN_AFTER_MS } } });
}
