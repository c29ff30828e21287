import type pg from 'pg';
import { messageOf, UserError } from '@/lib/util/errors';
import { WatchedClient } from '../connection/postgres-client';
import { CREATE_HISTORY, RECORD_APPLIED, SELECT_APPLIED } from './history';
import { pendingMigrations, type Migration } from './history';

/** Any number, as long as all replicas use the same one. */
const MIGRATION_LOCK = 7060;

/** Closing the connection undoes a transaction that `use` left open. */
export async function withPostgres<T>(
  url: string,
  use: (client: pg.Client) => Promise<T>,
): Promise<T> {
  const client = new WatchedClient({ connectionString: url });
  await client.connect().catch((error: unknown) => {
    throw new UserError('bad_request', `Cannot connect to PostgreSQL: ${messageOf(error)}`);
  });
  try {
    return await use(client);
  } finally {
    await client.end();
  }
}

export function migratePostgres(url: string, migrations: Migration[]): Promise<void> {
  return withPostgres(url, async (client) => {
    await client.query('BEGIN');
    await client.query('SELECT pg_advisory_xact_lock($1)', [MIGRATION_LOCK]);
    await client.query(CREATE_HISTORY);
    const { rows } = await client.query<{ name: string }>(SELECT_APPLIED);
    const applied = rows.map(({ name }) => name);
    for (const { name, sql, checksum } of pendingMigrations(migrations, applied)) {
      await client.query(sql);
      await client.query(RECORD_APPLIED, [name, checksum]);
    }
    await client.query('COMMIT');
  });
}
