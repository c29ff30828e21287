import type { SqlDriverAdapter } from '@prisma/driver-adapter-utils';
import type { Database, Statement } from 'better-sqlite3';
import type { RunSql, SqlValue } from '../store';
import type { RunAlone } from './sqlite-adapter';

/** Runs SQL on the adapter's own connection, and prepares each text once. */
export function statementsOf(
  connection: SqlDriverAdapter,
  alone: RunAlone,
): Record<'inside' | 'outside', RunSql> {
  // The adapter keeps its connection here, and offers no other way to it.
  const { client } = connection as unknown as { client: Database };
  const prepared = new Map<string, Statement>();
  async function run<Row>(text: string, values: SqlValue[]): Promise<Row[]> {
    let statement = prepared.get(text);
    if (!statement) prepared.set(text, (statement = client.prepare(text).safeIntegers(false)));
    const byNumber = Object.fromEntries(values.map((value, i) => [i + 1, value]));
    if (statement.reader) return statement.all(byNumber) as Row[];
    statement.run(byNumber);
    return [];
  }
  return {
    async inside(text, values) {
      // Outside a transaction, nothing would keep other requests off the connection.
      if (!client.inTransaction) throw new Error('The transaction has ended');
      return run(text, values);
    },
    outside: (text, values) => alone(() => run(text, values)),
  };
}
