import { setTimeout as sleep } from 'node:timers/promises';
import { PrismaBetterSqlite3 } from '@prisma/adapter-better-sqlite3';
import {
  isDriverAdapterError,
  type SqlDriverAdapter,
  type SqlDriverAdapterFactory,
  type SqlQuery,
  type Transaction,
} from '@prisma/driver-adapter-utils';
import { Mutex } from 'async-mutex';

/** Runs work when no transaction is open on the connection, and again while the file is locked. */
export type RunAlone = <T>(work: () => Promise<T>) => Promise<T>;

const LOCK_WAIT_MS = 100_000;

// FULL syncs the log at each commit, so what was acknowledged survives a power cut.
const PRAGMAS = `
  PRAGMA synchronous = FULL;
  PRAGMA foreign_keys = ON;
  PRAGMA journal_size_limit = 16777216;`;

/**
 * Prisma's adapter, made safe for several threads that each serve many requests:
 * - A query waits for the open transaction, which it would otherwise join and be undone with.
 * - A transaction takes the write lock as it begins, since a later upgrade can fail for good.
 * - Waiting for another thread's lock yields to the event loop. SQLite's own wait blocks it.
 */
export function sqliteAdapter(
  url: string,
  onConnect: (connection: SqlDriverAdapter, alone: RunAlone) => void,
): SqlDriverAdapterFactory {
  const factory = new PrismaBetterSqlite3({ url, timeout: 0, fileMustExist: true });
  return {
    provider: factory.provider,
    adapterName: factory.adapterName,
    async connect() {
      const connection = await factory.connect();
      await whenUnlocked(() => connection.executeScript(PRAGMAS));
      const mutex = new Mutex();
      const alone: RunAlone = (work) => whenUnlocked(() => mutex.runExclusive(work));
      onConnect(connection, alone);
      return serialize(connection, mutex, alone);
    },
  };
}

function serialize(connection: SqlDriverAdapter, mutex: Mutex, alone: RunAlone): SqlDriverAdapter {
  return {
    provider: connection.provider,
    adapterName: connection.adapterName,
    queryRaw: (query) => alone(() => connection.queryRaw(query)),
    // A prepared statement is stepped once, and incremental_vacuum frees only one page a step.
    executeRaw: (query) =>
      query.sql.startsWith('PRAGMA')
        ? alone(() => connection.executeScript(query.sql).then(() => 0))
        : alone(() => connection.executeRaw(query)),
    executeScript: (script) => alone(() => connection.executeScript(script)),
    startTransaction: () => whenUnlocked(async () => begin(connection, await mutex.acquire())),
    dispose: () => alone(() => connection.dispose()),
  };
}

async function begin(connection: SqlDriverAdapter, release: () => void): Promise<Transaction> {
  const execute = (sql: string): Promise<number> =>
    connection.executeRaw({ sql, args: [], argTypes: [] } satisfies SqlQuery);
  // SQLite rolls back by itself after some errors, such as a full disk, and then refuses this.
  const undo = (): Promise<unknown> => execute('ROLLBACK').catch(() => undefined);
  try {
    await execute('BEGIN IMMEDIATE');
  } catch (error) {
    release();
    throw error;
  }
  return {
    provider: connection.provider,
    adapterName: connection.adapterName,
    // Tells Prisma that commit() and rollback() send their own statements.
    options: { usePhantomQuery: true },
    queryRaw: (query) => connection.queryRaw(query),
    executeRaw: (query) => connection.executeRaw(query),
    async commit() {
      try {
        await execute('COMMIT');
      } catch (error) {
        await undo();
        throw error;
      } finally {
        release();
      }
    },
    async rollback() {
      await undo();
      release();
    },
  };
}

function isBusy(error: unknown): boolean {
  if (isDriverAdapterError(error)) return error.cause.kind === 'SocketTimeout';
  return /^SQLITE_BUSY/.test((error as { code?: string }).code ?? '');
}

async function whenUnlocked<T>(work: () => Promise<T>): Promise<T> {
  const deadline = performance.now() + LOCK_WAIT_MS;
  for (;;) {
    try {
      return await work();
    } catch (error) {
      if (!isBusy(error) || performance.now() > deadline) throw error;
      await sleep(1 + Math.random() * 4);
    }
  }
}
