import { Cache } from '@/lib/util/cache';
import type { Dictionary } from '../encoding/dictionary';
import type { KnownEntries } from '../encoding/known-entries';
import type { PrismaClient } from '../generated/sqlite/client';
import type { ConnectionLog } from './postgres-adapter';
import type { Provider, Store } from '../store';

type Client = Pick<Store, 'db' | 'sql' | 'sqlIn'>;

const clientOptions = {
  transactionOptions: { maxWait: 120_000, timeout: 600_000 },
  // A query gets a plan for each value of `take`, and the default 1,000 would hold megabytes.
  queryPlanCacheMaxSize: 250,
};

export function providerOf(databaseUrl: string): Provider {
  return /^postgres(ql)?:\/\//.test(databaseUrl) ? 'postgresql' : 'sqlite';
}

export function sqlitePath(databaseUrl: string): string {
  return databaseUrl.replace(/^file:/, '');
}

/** The database must have been migrated. */
export async function openStore(databaseUrl: string, log?: ConnectionLog): Promise<Store> {
  const provider = providerOf(databaseUrl);
  const client = await (provider === 'sqlite' ? sqliteClient : postgresClient)(databaseUrl, log);
  const dictionaries = new Cache<Dictionary>((dictionary) => dictionary.byteSize);
  const knownEntries = new Cache<KnownEntries>((known) => known.byteSize);
  return { provider, ...client, dictionaries, knownEntries };
}

export async function closeStore(store: Store): Promise<void> {
  await store.db.$disconnect();
}

async function sqliteClient(url: string): Promise<Client> {
  const { PrismaClient } = await import('../generated/sqlite/client');
  const { sqliteAdapter } = await import('./sqlite-adapter');
  const { statementsOf } = await import('./sqlite-statements');
  let statements: ReturnType<typeof statementsOf>;
  const adapter = sqliteAdapter(url, (...opened) => (statements = statementsOf(...opened)));
  const db = new PrismaClient({ adapter, ...clientOptions });
  return {
    db,
    sql: (text, values) => db.$connect().then(() => statements.outside(text, values)),
    sqlIn: () => statements.inside,
  };
}

async function postgresClient(url: string, log?: ConnectionLog): Promise<Client> {
  const postgres = await import('../generated/postgresql/client');
  const { postgresAdapter } = await import('./postgres-adapter');
  const adapter = postgresAdapter(url, log);
  // Generated from the same schema, so it differs only in features that the store does not use.
  const db = new postgres.PrismaClient({ adapter, ...clientOptions }) as unknown as PrismaClient;
  return {
    db,
    sql: (text, values) => db.$queryRawUnsafe(text, ...values),
    sqlIn: (transaction) => (text, values) => transaction.$queryRawUnsafe(text, ...values),
  };
}
