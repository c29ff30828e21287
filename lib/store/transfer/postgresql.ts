import Database from 'better-sqlite3';
import type pg from 'pg';
import { UserError } from '@/lib/util/errors';
import { migrate } from '../migrate';
import { SELECT_APPLIED } from '../migrate/history';
import { withPostgres } from '../migrate/postgresql';
import { appliedMigrations } from '../migrate/sqlite';
import { columnList, listTables, type Table } from './tables';

const BATCH = { rows: 200, bytes: 8 * 1024 * 1024 };

/** Copies a SQLite file into an empty PostgreSQL database, all or nothing. Returns the row count. */
export async function copyToPostgres(path: string, url: string): Promise<number> {
  await migrate(`file:${path}`);
  await migrate(url);
  const source = new Database(path, { readonly: true });
  try {
    return await withPostgres(url, async (client) => {
      const tables = listTables(source);
      await client.query('BEGIN');
      await requireEmpty(client, tables);
      let rows = 0;
      for (const table of tables) rows += await insertRows(source, client, table);
      await client.query('COMMIT');
      return rows;
    });
  } finally {
    source.close();
  }
}

async function requireEmpty(client: pg.Client, tables: Table[]): Promise<void> {
  // A server that has only been started leaves nothing but leases, which expire anyway.
  await client.query('DELETE FROM "Lease"');
  for (const { name } of tables) {
    if ((await client.query(`SELECT 1 FROM "${name}" LIMIT 1`)).rows.length === 0) continue;
    throw new UserError(
      'conflict',
      `The PostgreSQL database already holds data (table ${name}). Give an empty database.`,
    );
  }
}

async function insertRows(
  source: Database.Database,
  client: pg.Client,
  table: Table,
): Promise<number> {
  let batch: unknown[][] = [];
  let bytes = 0;
  let count = 0;
  async function flush(): Promise<void> {
    let parameter = 0;
    const tuples = batch.map((row) => `(${row.map(() => `$${++parameter}`).join()})`);
    const sql = `INSERT INTO "${table.name}" (${columnList(table)}) VALUES ${tuples.join()}`;
    await client.query(sql, batch.flat());
    count += batch.length;
    [batch, bytes] = [[], 0];
  }
  const select = source.prepare<[], unknown[]>(`SELECT ${columnList(table)} FROM "${table.name}"`);
  for (const row of select.raw().iterate()) {
    batch.push(row);
    for (const value of row) if (value instanceof Uint8Array) bytes += value.length;
    if (batch.length >= BATCH.rows || bytes >= BATCH.bytes) await flush();
  }
  if (batch.length > 0) await flush();
  return count;
}

/** Copies PostgreSQL, as it stands at one moment, into a new SQLite file. */
export async function copyFromPostgres(url: string, path: string): Promise<void> {
  await migrate(`file:${path}`);
  const target = new Database(path);
  try {
    await withPostgres(url, async (client) => {
      await client.query('BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY');
      await requireSameRelease(client, target);
      target.exec('BEGIN');
      for (const table of listTables(target)) await fetchRows(client, target, table);
      target.exec('COMMIT');
    });
  } finally {
    target.close();
  }
}

async function requireSameRelease(client: pg.Client, target: Database.Database): Promise<void> {
  const applied = await client.query<{ name: string }>(SELECT_APPLIED).catch(() => ({ rows: [] }));
  const names = applied.rows.map(({ name }) => name);
  if (names.sort().join() === appliedMigrations(target).sort().join()) return;
  throw new UserError(
    'conflict',
    'The database was not written by this release of Leakscope. Back it up with the one that did.',
  );
}

async function fetchRows(
  client: pg.Client,
  target: Database.Database,
  table: Table,
): Promise<void> {
  const columns = columnList(table);
  const insert = target.prepare(
    `INSERT INTO "${table.name}" (${columns}) VALUES (${table.columns.map(() => '?').join()})`,
  );
  await client.query(`DECLARE rows CURSOR FOR SELECT ${columns} FROM "${table.name}"`);
  for (;;) {
    const { rows } = await client.query<unknown[]>({
      text: 'FETCH 25 FROM rows',
      rowMode: 'array',
    });
    if (rows.length === 0) break;
    for (const row of rows) {
      insert.run(row.map((value) => (typeof value === 'boolean' ? Number(value) : value)));
    }
  }
  await client.query('CLOSE rows');
}
