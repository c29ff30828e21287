import { join } from 'node:path';
import { afterAll, afterEach, beforeAll, beforeEach, describe } from 'vitest';
import type { Snapshot } from '@/lib/profile/model';
import { migrate } from '@/lib/store/migrate';
import { closeStore, openStore } from '@/lib/store/connection/open';
import { saveSnapshots, type NewSnapshot } from '@/lib/store/snapshots/save';
import { ensureService } from '@/lib/store/services';
import type { Store } from '@/lib/store/store';
import { needsPostgres, startPostgres, type Postgres } from './postgres';
import { scratchDir } from './server';

export interface StoreUnderTest {
  store: Store;
  /** A second connection with caches of its own, as another thread or replica has. */
  other: Store;
  /** Of the service "api". */
  serviceId: string;
  /** Stores a polled snapshot, and returns its id. */
  save(snapshot: Snapshot, at: number, more?: Partial<NewSnapshot>): Promise<string>;
}

export function polled(snapshot: Snapshot, capturedAt: number, more: Partial<NewSnapshot> = {}) {
  const fields = { instance: 'a', version: '', timeSource: 'collector', origin: 'poll' } as const;
  return { snapshot, capturedAt, ...fields, ...more };
}

/** Runs the tests on SQLite and on PostgreSQL, each test with an empty database. */
export function onBothDatabases(tests: (under: StoreUnderTest) => void) {
  function withDatabase(createDatabase: () => Promise<string>) {
    const under = {} as StoreUnderTest;
    under.save = async (snapshot, at, more) =>
      (await saveSnapshots(under.store, under.serviceId, [polled(snapshot, at, more)]))[0].summary
        .id;
    beforeEach(async () => {
      const url = await createDatabase();
      await migrate(url);
      [under.store, under.other] = [await openStore(url), await openStore(url)];
      under.serviceId = (await ensureService(under.store, 'api')).id;
    });
    afterEach(() => Promise.all([closeStore(under.store), closeStore(under.other)]));
    tests(under);
  }

  describe('on SQLite', () => withDatabase(async () => `file:${join(scratchDir(), 'test.db')}`));
  describe.runIf(needsPostgres())('on PostgreSQL', () => {
    let postgres: Postgres;
    beforeAll(async () => void (postgres = await startPostgres()));
    afterAll(() => postgres.stop());
    withDatabase(() => postgres.createDatabase());
  });
}
