import { providerOf, sqlitePath } from '../connection/open';
import { readMigrations } from './history';

/** Creates the database or brings it up to date, all or nothing. */
export async function migrate(databaseUrl: string): Promise<void> {
  const provider = providerOf(databaseUrl);
  if (provider === 'sqlite') {
    const { migrateSqlite } = await import('./sqlite');
    migrateSqlite(sqlitePath(databaseUrl), readMigrations(provider));
  } else {
    const { migratePostgres } = await import('./postgresql');
    await migratePostgres(databaseUrl, readMigrations(provider));
  }
}
