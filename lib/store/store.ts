import type { Cache } from '@/lib/util/cache';
import type { Dictionary } from './encoding/dictionary';
import type { KnownEntries } from './encoding/known-entries';
import type { Prisma, PrismaClient } from './generated/sqlite/client';

export type Provider = 'sqlite' | 'postgresql';

/** A client or a transaction. Both databases' clients have this shape. */
export type Db = Prisma.TransactionClient;

export type SqlValue = string | number | Uint8Array | null;

/** `text` is a constant, in SQL that both databases take, with `$1` for the first value. */
export type RunSql = <Row>(text: string, values: SqlValue[]) => Promise<Row[]>;

/** One thread's connection and caches. Routes take it from the app, and never open their own. */
export interface Store {
  provider: Provider;
  /** Within `$transaction`, use only the transaction: on SQLite, `db` waits for it to end. */
  db: PrismaClient;
  /** One statement outside any transaction, for what is frequent or large. On SQLite it is far quicker than Prisma. */
  sql: RunSql;
  /** The same within a transaction, for what runs with every snapshot. */
  sqlIn(transaction: Db): RunSql;
  dictionaries: Cache<Dictionary>;
  knownEntries: Cache<KnownEntries>;
}

/** Both databases cap the parameters of one statement, so long lists go in batches. */
export function batches<T>(items: readonly T[], size = 400): T[][] {
  const count = Math.ceil(items.length / size);
  return Array.from({ length: count }, (_, i) => items.slice(i * size, (i + 1) * size));
}

/**
 * Runs a query that has `(?)` where a list goes, for each batch of `items`. A short batch repeats
 * its last item up to a power of two, so that only a few texts are ever prepared.
 */
export async function selectIn<Row>(
  sql: RunSql,
  text: string,
  values: SqlValue[],
  items: readonly SqlValue[],
): Promise<Row[]> {
  const found: Row[][] = [];
  for (const batch of batches(items, 256)) {
    while (!Number.isInteger(Math.log2(batch.length))) batch.push(batch[batch.length - 1]);
    const places = batch.map((_, i) => `$${values.length + i + 1}`).join();
    found.push(
      await sql<Row>(
        text.replace('(?)', () => `(${places})`),
        [...values, ...batch],
      ),
    );
  }
  return found.flat();
}

/** `table` and the row's keys come from the code, never from a user. */
export async function insertRow<Row extends Record<keyof Row, SqlValue>>(
  sql: RunSql,
  table: Prisma.ModelName,
  row: Row,
): Promise<void> {
  const columns = Object.keys(row);
  const places = columns.map((_, i) => `$${i + 1}`);
  const text = `INSERT INTO "${table}" ("${columns.join('", "')}") VALUES (${places.join(', ')})`;
  await sql(text, Object.values(row));
}

export function isReachable(store: Store): Promise<boolean> {
  return store.db.$queryRaw`SELECT 1`.then(
    () => true,
    () => false,
  );
}
