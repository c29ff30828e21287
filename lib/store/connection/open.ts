import { Cache } from '@/lib/util/cache';
import type { Dictionary } from '../encoding/dictionary';
import type { PrismaClient } from '../generated/sqlite/client';
import type { Provider, Store } from '../store';

const clientOptions = {
  transactionOptions: { maxWait: 120_000, timeout: 600_000 },
  // Some queries get a new plan each time, and the default 1,000 would hold megabytes of them.
  queryPlanCacheMaxSize: 150,
};

export function providerOf(databaseUrl: string): Provider {
  return /^postgres(ql)?:\/\//.test(databaseUrl) ? 'postgresql' : 'sqlite';
}

export function sqlitePath(databaseUrl: string): string {
  return databaseUrl.replace(/^file:/, '');
}

/** The database must have been migrated. */
export async function openStore(databaseUrl: string): Promise<Store> {
  const provider = providerOf(databaseUrl);
  const db = await (provider === 'sqlite' ? sqliteClient : postgresClient)(databaseUrl);
  const dictionaries = new Cache<Dictionary>((dictionary) => dictionary.byteSize);
  return { provider, db, dictionaries };
}

export async function closeStore(store: Store): Promise<void> {
  await store.db.$disconnect();
}

async function sqliteClient(url: string): Promise<PrismaClient> {
  const { PrismaClient } = await import('../generated/sqlite/client');
  const { sqliteAdapter } = await import('./sqlite-adapter');
  return new PrismaClient({ adapter: sqliteAdapter(url), ...clientOptions });
}

async function postgresClient(connectionString: string): Promise<PrismaClient> {
  const postgres = await import('../generated/postgresql/client');
  const { PrismaPg } = await import('@prisma/adapter-pg');
  const adapter = new PrismaPg({ connectionString, max: 5 });
  // Generated from the same schema, so it differs only in features that the store does not use.
  return new postgres.PrismaClient({ adapter, ...clientOptions }) as unknown as PrismaClient;
}
