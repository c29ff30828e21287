import { createHash } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { UserError } from '@/lib/util/errors';
import { packageRoot } from '@/lib/util/package-root';
import type { Provider } from '../store';

export interface Migration {
  name: string;
  sql: string;
  checksum: string;
}

/** Prisma Migrate's own table, so that its tools understand the database. */
export const CREATE_HISTORY = `CREATE TABLE IF NOT EXISTS "_prisma_migrations" (
  "id" TEXT PRIMARY KEY NOT NULL,
  "checksum" TEXT NOT NULL,
  "finished_at" TIMESTAMP,
  "migration_name" TEXT NOT NULL,
  "logs" TEXT,
  "rolled_back_at" TIMESTAMP,
  "started_at" TIMESTAMP NOT NULL DEFAULT CURRENT_TIMESTAMP,
  "applied_steps_count" INTEGER NOT NULL DEFAULT 1)`;

export const SELECT_APPLIED = 'SELECT "migration_name" AS "name" FROM "_prisma_migrations"';

export const RECORD_APPLIED = `INSERT INTO "_prisma_migrations"
  ("id", "migration_name", "checksum", "finished_at") VALUES ($1, $1, $2, CURRENT_TIMESTAMP)`;

export function readMigrations(provider: Provider): Migration[] {
  const folder = join(packageRoot, 'prisma/migrations', provider);
  return readdirSync(folder)
    .sort()
    .map((name) => {
      const sql = readFileSync(join(folder, name, 'migration.sql'), 'utf8');
      return { name, sql, checksum: createHash('sha256').update(sql).digest('hex') };
    });
}

export function pendingMigrations(known: Migration[], applied: string[]): Migration[] {
  const unknown = applied.find((name) => !known.some((migration) => migration.name === name));
  if (unknown) {
    throw new UserError(
      'conflict',
      `The database was written by a newer Leakscope (it has migration ${unknown}) and was ` +
        'left untouched. Upgrade Leakscope, or restore a backup from before that upgrade.',
    );
  }
  return known.filter(({ name }) => !applied.includes(name));
}
