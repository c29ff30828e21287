import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import Database from 'better-sqlite3';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { needsPostgres, startPostgres, type Postgres } from '../support/postgres';
import { expectServedAsRecorded, readRelease, releases } from '../support/release';
import { eventually, runCli, scratchDir, startServer, type ServerOptions } from '../support/server';
import { recorded } from '../support/snapshots';

const latest = readRelease(releases().at(-1)!);

function installed(release = latest) {
  const dataDir = scratchDir();
  writeFileSync(join(dataDir, 'leakscope.db'), release.database);
  return dataDir;
}

async function serve(options: ServerOptions, release = latest) {
  const env = { ...release.env, ...options.env };
  const server = await startServer({ token: release.token, ...options, env });
  onTestFinished(async () => void (await server.stop()));
  return server;
}

const failure = (cause: string) => ({ status: 2, stderr: expect.stringContaining(cause) });

it.each(releases())('opens the database of %s whole, and writes to it', async (name) => {
  const release = readRelease(name);
  const server = await serve({ dataDir: installed(release) }, release);
  await expectServedAsRecorded(server, release);
  const { snapshots } = await server.upload(recorded('healthy', 'heap')[0], {
    service: 'uploaded',
  });
  expect(snapshots).toMatchObject([{ duplicate: false }]);
});

it("judges an old release's data again unasked, and its marks and edited rules still apply", async () => {
  const dataDir = installed(readRelease('0.1.0'));
  const database = new Database(join(dataDir, 'leakscope.db'));
  database.exec(`INSERT INTO Rule SELECT id, 'leak', 'leak', 4, 3600, 0, 'warning', 1, 0
    FROM Service WHERE name = 'collected'`);
  database.close();
  const server = await serve({ dataDir }, readRelease('0.1.0'));
  const [path] = Object.keys(readRelease('0.1.0').replies).filter((p) => p.includes('/findings/'));
  const { finding, expected } = await eventually('the finding to be judged again', async () => {
    const record = await server.get(path);
    return record.finding.formerKeys && record;
  });
  const report = await server.get('/api/v1/services/uploaded/findings?retained=true');
  expect([expected, report.expected]).toMatchObject([true, [{ key: finding.key }]]);
  const leakRule = async (name) => (await server.get(`/api/v1/services/${name}/rules`)).rules[0];
  expect(await leakRule('collected')).toMatchObject({ threshold: 4, anyLeak: true });
  expect(await leakRule('uploaded')).toMatchObject({ anyLeak: false });
});

it('refuses to serve a database from a newer release', async () => {
  const dataDir = installed();
  const database = new Database(join(dataDir, 'leakscope.db'));
  database
    .exec(`INSERT INTO _prisma_migrations (id, checksum, migration_name) VALUES ('', '', 'z')`)
    .close();
  expect(await runCli(['serve', '--port', '0', '--data-dir', dataDir])).toMatchObject(
    failure('newer'),
  );
});

describe('backup', () => {
  it('is whole while uploads go on, and restores with its key', async () => {
    const server = await serve({ dataDir: installed(), env: { LEAKSCOPE_SECRET_KEY: '' } });
    const file = join(scratchDir(), 'backup.db');
    const upload = (i: number) =>
      server.upload(recorded('healthy')[0], { service: 'busy', at: `${i}` });
    await upload(0);
    let result;
    runCli(['backup', file, '--data-dir', server.dataDir]).then((ended) => (result = ended));
    for (let i = 1; !result; i++) await upload(i);
    expect(result.status).toBe(0);

    const dataDir = scratchDir();
    expect((await runCli(['restore', file, '--data-dir', dataDir])).status).toBe(0);
    const key = (folder: string) => readFileSync(join(folder, 'secret.key'), 'utf8');
    expect(key(dataDir)).toBe(key(server.dataDir));
    const restored = await serve({ dataDir });
    await expectServedAsRecorded(restored, latest);
    expect((await restored.get('/api/v1/services/busy')).snapshots).toBeGreaterThan(0);
  });

  it('never overwrites anything, and refuses a damaged file or a running server', async () => {
    const server = await serve({ dataDir: installed() });
    const run = (...args: string[]) => runCli([...args, '--data-dir', server.dataDir]);
    const good = join(installed(), 'leakscope.db');
    const cut = join(installed({ database: latest.database.subarray(0, 100_000) }), 'leakscope.db');
    expect(await run('backup', good)).toMatchObject(failure('exists'));
    expect(await run('restore', good)).toMatchObject(failure('--replace'));
    expect(await run('restore', good, '--replace')).toMatchObject(failure('Stop it first'));
    await server.stop();
    // Opening an earlier release's database left a copy of it.
    const files = readdirSync(server.dataDir);
    expect(await run('restore', cut, '--replace')).toMatchObject(failure('malformed'));
    expect(readdirSync(server.dataDir)).toEqual(files);
    expect((await run('restore', good, '--replace')).status).toBe(0);
    expect(readdirSync(server.dataDir)).toEqual([...files, expect.stringContaining('replaced')]);
  });
});

describe.runIf(needsPostgres())('PostgreSQL', () => {
  let postgres: Postgres;
  beforeAll(async () => void (postgres = await startPostgres()));
  afterAll(() => postgres.stop());

  it('takes over a SQLite installation with its links, and is backed up in turn', async () => {
    const env = { DATABASE_URL: await postgres.createDatabase() };
    const move = ['move', '--to', env.DATABASE_URL, '--data-dir', installed()];
    expect(await runCli(move)).toMatchObject({ status: 0, stderr: '' });
    expect(await runCli(move)).toMatchObject(failure('already holds data'));
    await expectServedAsRecorded(await serve({ env }), latest);

    const file = join(scratchDir(), 'backup.db');
    const elsewhere = ['--data-dir', scratchDir()];
    expect(await runCli(['backup', file, ...elsewhere], { env })).toMatchObject({
      status: 0,
      stderr: '',
    });
    const second = { DATABASE_URL: await postgres.createDatabase() };
    expect((await runCli(['restore', file, ...elsewhere], { env: second })).status).toBe(0);
    await expectServedAsRecorded(await serve({ env: second }), latest);
  });
});
