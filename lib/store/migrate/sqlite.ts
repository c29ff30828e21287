import { mkdirSync, rmSync } from 'node:fs';
import { dirname } from 'node:path';
import Database from 'better-sqlite3';
import { UserError } from '@/lib/util/errors';
import { CREATE_HISTORY, RECORD_APPLIED, SELECT_APPLIED } from './history';
import { pendingMigrations, type Migration } from './history';

export function appliedMigrations(database: Database.Database): string[] {
  const tables = database.prepare("SELECT name FROM sqlite_master WHERE type = 'table'");
  const names = tables.pluck().all();
  if (names.length === 0) return [];
  if (names.includes('_prisma_migrations')) {
    return database.prepare<[], string>(SELECT_APPLIED).pluck().all();
  }
  throw new UserError('conflict', `${database.name} is not a Leakscope database.`);
}

export function migrateSqlite(path: string, migrations: Migration[]): void {
  mkdirSync(dirname(path), { recursive: true, mode: 0o700 });
  const database = new Database(path);
  try {
    const applied = appliedMigrations(database);
    const pending = pendingMigrations(migrations, applied);
    if (applied.length === 0) {
      // Lets retention hand pages back to the file system. It must precede the first table.
      database.pragma('auto_vacuum = INCREMENTAL');
    } else if (pending.length > 0) {
      const backup = `${path}.before-${pending[0].name}`;
      rmSync(backup, { force: true });
      database.prepare('VACUUM INTO ?').run(backup);
    }
    database.pragma('journal_mode = WAL');
    // Prisma alters a table by copying and dropping it, which must not cascade. Its scripts ask
    // for this too, but the pragma does nothing inside a transaction.
    database.pragma('foreign_keys = OFF');
    if (pending.length > 0) database.transaction(() => apply(database, migrations)).immediate();
  } catch (error) {
    if (!(error instanceof Database.SqliteError)) throw error;
    throw new UserError('conflict', `Cannot open the database ${path}: ${error.message}.`);
  } finally {
    database.close();
  }
}

/** Reads the history again, under the write lock, in case another process got there first. */
function apply(database: Database.Database, migrations: Migration[]): void {
  database.exec(CREATE_HISTORY);
  for (const migration of pendingMigrations(migrations, appliedMigrations(database))) {
    database.exec(migration.sql);
    database.prepare(RECORD_APPLIED).run({ 1: migration.name, 2: migration.checksum });
  }
}
