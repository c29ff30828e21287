import { afterAll, beforeAll, describe, expect, type onTestFinished, test, vi } from 'vitest';
import { postgresAdapter } from '@/lib/store/connection/postgres-adapter';
import type { Patience } from '@/lib/store/connection/postgres-client';
import { PrismaClient } from '@/lib/store/generated/postgresql/client';
import { asUserError } from '@/lib/platform/failures';
import { singleFixture } from '../support/mock-target';
import { needsPostgres, startPostgres, type Postgres } from '../support/postgres';
import { eventually, startServer } from '../support/server';
import { startSilentProxy } from '../support/silent-proxy';

describe.runIf(needsPostgres()).concurrent('a PostgreSQL that goes silent', () => {
  let postgres: Postgres;
  beforeAll(async () => void (postgres = await startPostgres()));
  afterAll(() => postgres.stop());

  async function connected(finished: typeof onTestFinished, patience: Patience) {
    const url = await postgres.createDatabase();
    const proxy = await startSilentProxy(url);
    const log = { error: vi.fn(), info: vi.fn() };
    const db = new PrismaClient({
      adapter: postgresAdapter(proxy.url, log, patience),
      transactionOptions: { maxWait: 600_000, timeout: 600_000 },
    });
    finished(() => db.$disconnect().finally(proxy.close));
    return { url, proxy, log, db };
  }

  test('a query that is only slow is waited for, through many checks', async (context) => {
    const patience = { connect: 60_000, quiet: 500, check: 60_000 };
    const { db, log } = await connected(context.onTestFinished, patience);
    // More than the pool holds, so the last also waits for a connection.
    const slow = [3, 3, 3, 3, 3, 0].map((n) => db.$queryRaw`SELECT 1 AS one FROM pg_sleep(${n})`);
    expect((await Promise.all(slow)).flat()).toEqual(Array(6).fill({ one: 1 }));
    expect(log.error).not.toHaveBeenCalled();
  });

  test('lost transactions fail, give their connections back and lose their locks', async (context) => {
    const patience = { connect: 60_000, quiet: 500, check: 1000 };
    const { url, proxy, db, log } = await connected(context.onTestFinished, patience);
    let goOn = () => {};
    const silent = new Promise<void>((resolve) => (goOn = resolve));
    let locked = 0;
    const lost = [1, 2, 3, 4, 5].map((key) =>
      db
        .$transaction(async (tx) => {
          await tx.$executeRaw`SELECT pg_advisory_xact_lock(${key}::int)`;
          locked++;
          await silent;
          await tx.$executeRaw`SELECT 1`;
        })
        .catch((error) => asUserError(error)?.status ?? error),
    );
    await eventually('the locks to be taken', () => locked === 5);
    proxy.goSilent();
    goOn();
    expect(await Promise.all(lost)).toEqual([503, 503, 503, 503, 503]);
    expect(log.error.mock.calls).toEqual([
      [{ cause: expect.stringContaining('went silent') }, 'PostgreSQL does not answer'],
    ]);

    proxy.recover();
    await postgres.query('SELECT pg_advisory_lock(key) FROM generate_series(1, 5) key', url);
    expect(await db.$queryRaw`SELECT 1 AS one`).toEqual([{ one: 1 }]);
    expect(log.info).toHaveBeenCalledExactlyOnceWith('PostgreSQL answers again');
  });

  test('the server says so at once, and goes on by itself', async (context) => {
    const proxy = await startSilentProxy(await postgres.createDatabase());
    const server = await startServer({ env: { DATABASE_URL: proxy.url } });
    context.onTestFinished(() => server.stop('SIGKILL').then(proxy.close));
    const upload = (service: string) =>
      server.api('POST', `/api/v1/profiles?service=${service}`, singleFixture('heap.pb.gz'));
    expect((await upload('before')).status).toBe(201);

    proxy.goSilent();
    const caught = upload('during');
    const [health, metrics] = await Promise.all(
      ['/api/health', '/metrics'].map((path) => server.api('GET', path)),
    );
    expect([health.status, health.json.error.message]).toEqual([
      503,
      'The database does not answer.',
    ]);
    expect(String(metrics.bytes)).toContain('\nleakscope_database_up 0\n');

    proxy.recover();
    // On a slow machine its thread may have had no connection left to lose.
    expect([503, 201]).toContain((await caught).status);
    await eventually('an upload', async () => (await upload('after')).status === 201);
    await eventually('health', async () => (await server.api('GET', '/api/health')).status === 200);
    await eventually('the log', () => /PostgreSQL does not answer/.test(server.output()));
  });
});
