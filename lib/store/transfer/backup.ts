import { chmodSync, existsSync, mkdirSync, mkdtempSync, renameSync, rmSync } from 'node:fs';
import { dirname, join } from 'node:path';
import Database from 'better-sqlite3';
import { isUserError, messageOf, UserError } from '@/lib/util/errors';
import { pendingMigrations, readMigrations } from '../migrate/history';
import { appliedMigrations } from '../migrate/sqlite';
import { providerOf, sqlitePath } from '../connection/open';
import { copyFromPostgres, copyToPostgres } from './postgresql';

/** A backup is a SQLite file, whichever database it came from. Servers may keep running. */
export async function backUp(databaseUrl: string, file: string): Promise<void> {
  if (existsSync(file)) throw new UserError('conflict', `${file} exists. Give a new name.`);
  await besideFile(file, async (draft) => {
    if (providerOf(databaseUrl) === 'sqlite') copySqlite(sqlitePath(databaseUrl), draft);
    else await copyFromPostgres(databaseUrl, draft);
    chmodSync(draft, 0o600);
    renameSync(draft, file);
  });
}

/** Returns where the database that was replaced has been put, if there was one. */
export async function restore(
  file: string,
  databaseUrl: string,
  { replace, scratchDir }: { replace: boolean; scratchDir: string },
): Promise<string | undefined> {
  if (providerOf(databaseUrl) === 'postgresql') {
    await besideFile(join(scratchDir, 'restore'), async (draft) => {
      copySqlite(file, draft, checkBackup);
      await copyToPostgres(draft, databaseUrl);
    });
    return undefined;
  }
  const path = sqlitePath(databaseUrl);
  const keptAs = existsSync(path) ? `${path}.replaced-${Date.now()}` : undefined;
  if (keptAs && !replace) {
    throw new UserError('conflict', `${path} exists. Add --replace to set it aside and restore.`);
  }
  if (keptAs) requireStopped(path);
  await besideFile(path, async (draft) => {
    copySqlite(file, draft, checkBackup);
    // A log that was left behind would be replayed into the restored file.
    for (const suffix of ['', '-wal', '-shm']) {
      if (!existsSync(path + suffix)) continue;
      if (keptAs) renameSync(path + suffix, keptAs + suffix);
      else rmSync(path + suffix);
    }
    renameSync(draft, path);
  });
  return keptAs;
}

/** The SQLite file stays as it is. Returns the number of rows copied. */
export function moveToPostgres(sqliteUrl: string, postgresUrl: string): Promise<number> {
  const path = sqlitePath(sqliteUrl);
  requireFile(path);
  requireStopped(path);
  return copyToPostgres(path, postgresUrl);
}

/** Gives `write` a draft on the file's own disk, so that a half-written file never has its name. */
async function besideFile(file: string, write: (draft: string) => Promise<void>): Promise<void> {
  mkdirSync(dirname(file), { recursive: true, mode: 0o700 });
  const folder = mkdtempSync(join(dirname(file), '.leakscope-'));
  try {
    await write(join(folder, 'draft.db'));
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

function requireFile(path: string): void {
  if (!existsSync(path)) throw new UserError('not_found', `There is no database at ${path}.`);
}

function copySqlite(from: string, to: string, check?: (source: Database.Database) => void): void {
  requireFile(from);
  const source = new Database(from, { readonly: true });
  try {
    check?.(source);
    source.prepare('VACUUM INTO ?').run(to);
  } catch (error) {
    if (isUserError(error)) throw error;
    throw new UserError('corrupt', `Cannot copy ${from}: ${messageOf(error)}.`);
  } finally {
    source.close();
  }
}

function checkBackup(backup: Database.Database): void {
  const applied = appliedMigrations(backup);
  if (applied.length === 0) throw new Error('it is empty');
  pendingMigrations(readMigrations('sqlite'), applied);
  const verdict = backup.pragma('integrity_check', { simple: true });
  if (verdict !== 'ok') throw new Error(`it is damaged (${String(verdict)})`);
}

/** SQLite leaves WAL mode only for the sole connection. The next start turns it on again. */
function requireStopped(path: string): void {
  const database = new Database(path, { timeout: 0 });
  try {
    database.pragma('journal_mode = DELETE');
  } catch (error) {
    if (error instanceof Database.SqliteError && error.code.startsWith('SQLITE_BUSY')) {
      throw new UserError('conflict', `A server is using ${path}. Stop it first.`);
    }
    // Any other failure means a damaged file, which is what a restore is for.
  } finally {
    database.close();
  }
}
