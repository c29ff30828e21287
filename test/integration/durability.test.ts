import { execFileSync, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { randomBytes } from 'node:crypto';
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { request } from 'node:http';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { gzipSync } from 'node:zlib';
import Database from 'better-sqlite3';
import { describe, expect, it, onTestFinished } from 'vitest';
import { closeStore, openStore } from '@/lib/store/connection/open';
import { loadSnapshot } from '@/lib/store/snapshots/load';
import { needs } from '../support/needs';
import { cliPath, eventually, scratchDir, startServer } from '../support/server';
import { byFunction, recorded } from '../support/snapshots';

/** Each has a function of its own, so every upload also writes to the shared dictionary. */
function dumpOf(name: string) {
  return Buffer.from(`goroutine 1 [select]:\nmain.${name}()\n\t/app/main.go:1 +0x1\n`);
}

it(
  'keeps all that it acknowledged over 50 kills during uploads',
  { timeout: 900_000 },
  async () => {
    const dataDir = scratchDir();
    const acknowledged = new Map<string, string>();
    // Each lives too briefly to gain from optimised code, and compiling that is half of a start.
    const command = [process.execPath, '--no-opt', '--liftoff-only', cliPath];
    let sent = 0;
    for (let kill = 0; kill < 50; kill++) {
      const server = await startServer({ dataDir, command });
      const before = acknowledged.size;
      const uploaders = [0, 1, 2, 3].map(async (lane) => {
        for (;;) {
          const name = `f${sent++}`;
          const path = `/api/v1/profiles?service=s${lane % 2}`;
          const reply = await server.api('POST', path, dumpOf(name)).catch(() => null);
          if (!reply) return;
          expect(reply.status).toBe(201);
          acknowledged.set(reply.json.snapshots[0].id, name);
        }
      });
      await eventually('an acknowledgement', () => acknowledged.size > before);
      await sleep((kill * 7) % 40);
      await server.stop('SIGKILL');
      await Promise.all(uploaders);
    }

    const server = await startServer({ dataDir });
    const store = await openStore(`file:${join(dataDir, 'leakscope.db')}`);
    for (const [id, name] of acknowledged) {
      expect(byFunction(await loadSnapshot(store, id))).toEqual({ [`main.${name}`]: [1] });
      expect((await server.api('GET', `/api/v1/snapshots/${id}/raw`)).bytes).toEqual(dumpOf(name));
    }
    await Promise.all([closeStore(store), server.stop()]);
    const database = new Database(join(dataDir, 'leakscope.db'));
    expect(database.pragma('integrity_check', { simple: true })).toBe('ok');
    expect(database.pragma('foreign_key_check')).toEqual([]);
    database.close();
  },
);

/** Sends the headers now, and the body only when asked. */
function beginUpload(url: string, length: number) {
  const headers = { 'content-length': length, expect: '100-continue' };
  return request(`${url}/api/v1/profiles?service=slow`, { method: 'POST', headers });
}

it('finishes an upload that has begun when it is told to stop', async () => {
  const server = await startServer();
  const body = dumpOf('slow');
  const upload = beginUpload(server.url, body.length);
  await once(upload, 'continue');
  const stopped = server.stop('SIGTERM');
  await eventually('the drain', () => server.output().includes('Finishing open requests'));
  const [response] = await once(upload.end(body), 'response');
  expect(response.resume().statusCode).toBe(201);
  expect(await stopped).toBe(0);
  for (const line of server.output().trim().split('\n')) expect(JSON.parse(line).msg).toBeTruthy();
});

it('sheds load with Retry-After, and names the size limit', async () => {
  const server = await startServer({ env: { LEAKSCOPE_MAX_UPLOAD_BYTES: '1000' } });
  onTestFinished(async () => void (await server.stop()));
  const send = (body: Buffer) => server.api('POST', '/api/v1/profiles?service=busy', body);
  const tooLarge = await send(Buffer.alloc(3_000_000));
  expect([tooLarge.status, tooLarge.json.error.message]).toEqual([
    413,
    expect.stringContaining('LEAKSCOPE_MAX_UPLOAD_BYTES'),
  ]);

  // Holding the write lock stalls the upload lane, so its queue fills.
  const database = new Database(join(server.dataDir, 'leakscope.db'), { timeout: 60_000 });
  database.exec('BEGIN IMMEDIATE');
  const replies = Array.from({ length: 210 }, (_, i) => send(dumpOf(`f${i}`)));
  const refusal = await Promise.race(replies);
  expect([refusal.status, refusal.headers.get('retry-after')]).toEqual([503, '2']);
  expect((await server.api('GET', '/api/v1/services')).status).toBe(200);
  database.close();
  const stored = (await Promise.all(replies)).filter(({ status }) => status === 201);
  expect((await server.get('/api/v1/services/busy')).snapshots).toBe(stored.length);
});

it('refuses what does not fit in its memory, and goes on serving', async () => {
  // By default the size limit would refuse it sooner.
  const limits = { LEAKSCOPE_MAX_UNPACKED_BYTES: String(2 ** 30) };
  const env = { ...limits, LEAKSCOPE_MAX_MEMORY_BYTES: String(400 * 2 ** 20) };
  const server = await startServer({ env });
  onTestFinished(async () => void (await server.stop()));
  const send = (body: Buffer) => server.api('POST', '/api/v1/profiles?service=large', body);
  // A gzip file may have many members. These unpack to 500 MiB.
  const member = gzipSync(Buffer.alloc(2 ** 20, dumpOf('large')));
  const { status, json } = await send(Buffer.concat(Array(500).fill(member)));
  expect([status, json.error.message]).toEqual([413, expect.stringContaining('in the 400 MiB')]);
  expect((await send(dumpOf('small'))).status).toBe(201);
  expect((await server.get('/api/v1/services/large')).snapshots).toBe(1);
});

describe.runIf(needs('permission to mount a small disk (root on Linux)', canMount()))(
  'a full disk',
  () => {
    it('gives a clear error, keeps reads working and recovers', async () => {
      const dataDir = scratchDir();
      execFileSync('mount', ['-t', 'tmpfs', '-o', 'size=16m', 'tmpfs', dataDir]);
      onTestFinished(() => void execFileSync('umount', ['-l', dataDir]));
      const server = await startServer({ dataDir });
      onTestFinished(async () => void (await server.stop('SIGKILL')));
      const heaps = recorded('heap-leak', 'heap');
      const stored = [];
      for (const heap of heaps)
        stored.push((await server.upload(heap, { service: 'api' })).snapshots[0].id);

      const ballast = join(dataDir, 'ballast');
      expect(() => writeFileSync(ballast, Buffer.alloc(16 << 20))).toThrow('ENOSPC');
      const log = Buffer.from(
        `${randomBytes(6 << 20)
          .toString('base64')
          .replace(/.{99}/g, '$&\n')}\n`,
      );
      const large = Buffer.concat([log, dumpOf('large')]);
      const refused = await server.api('POST', '/api/v1/profiles?service=api', large);
      expect([refused.status, refused.json.error.code]).toEqual([507, 'disk_full']);

      expect((await server.get('/api/v1/services/api/findings')).verdict).toBe('leak');
      expect(
        (await server.get(`/api/v1/diff?base=${stored[0]}&target=${stored[19]}`)).total,
      ).toBeGreaterThan(0);
      const raw = await server.api('GET', `/api/v1/snapshots/${stored[0]}/raw`);
      expect(raw.bytes).toEqual(readFileSync(heaps[0]));

      rmSync(ballast);
      await server.upload(dumpOf('after'), { service: 'api' });
      expect((await server.get('/api/v1/services/api')).snapshots).toBe(21);
    });
  },
);

function canMount() {
  const folder = scratchDir();
  if (spawnSync('mount', ['-t', 'tmpfs', 'tmpfs', folder]).status !== 0) return false;
  execFileSync('umount', [folder]);
  return true;
}
