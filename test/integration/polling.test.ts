import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { startLeaklab, type Leaklab, type LeaklabOptions } from '../support/leaklab';
import { addTarget, awaitSnapshots, awaitState, snapshotsOf } from '../support/mock-target';
import { needsCommand } from '../support/needs';
import { eventually, startServer, type Server } from '../support/server';

describe.runIf(needsCommand('go'))('polling a Go process', () => {
  let server: Server;
  let lab: Leaklab;
  beforeAll(async () => {
    [server, lab] = await Promise.all([
      startServer({ env: { LEAKSCOPE_MAX_DUMP_GOROUTINES: '200' } }),
      startLeaklab({ contention: true, version: 'v7' }),
    ]);
  });
  afterAll(() => Promise.all([server.stop('SIGKILL'), lab.stop()]));

  async function ownLab(options: LeaklabOptions) {
    const own = await startLeaklab({ tick: '0', ...options });
    onTestFinished(own.stop);
    return own;
  }
  const hourly = { intervalSeconds: 3600 };

  test("a poll's snapshots share one time, instance and version, and hold what the process says", async () => {
    const own = await ownLab({ scenario: 'blocked-send', version: 'v3' });
    await own.step(10);
    const target = await addTarget(
      server,
      'first',
      `127.0.0.1:${own.port}/debug/pprof/heap`,
      hourly,
    );
    expect(target.probe).toMatchObject({
      ok: true,
      program: 'leaklab',
      version: 'v3',
      figures: 'metrics',
    });
    await awaitState(server, target.id, 'up');

    const snapshots = await snapshotsOf(server, 'first');
    expect(snapshots.map(({ kind }) => kind).sort()).toEqual(['goroutine', 'heap', 'metrics']);
    const stamp = { capturedAt: snapshots[0].capturedAt, timeSource: 'collector', origin: 'poll' };
    for (const snapshot of snapshots) {
      expect(snapshot).toMatchObject({
        ...stamp,
        instance: `127.0.0.1:${own.port}`,
        version: 'v3',
      });
    }
    const stated = Number(
      /total (\d+)/.exec(String(await own.get('/debug/pprof/goroutine?debug=1')))![1],
    );
    const { totals } = snapshots.find(({ kind }) => kind === 'goroutine')!;
    expect(Math.abs(totals.goroutine - stated)).toBeLessThan(10);
  });

  test.each([
    ['expvar', { metrics: false }],
    ['memstats', { metrics: false, expvar: false }],
  ])('figures fall back to %s', async (figures, options) => {
    const { id } = await addTarget(server, figures, (await ownLab(options)).url, hourly);
    expect(await awaitState(server, id, 'up')).toMatchObject({ figures, lastError: null });
    const [{ totals }] = await snapshotsOf(server, figures, 'metrics');
    expect(totals.heap_alloc_bytes).toBeGreaterThan(100_000);
    expect(totals.sys_bytes).toBeGreaterThan(totals.heap_alloc_bytes);
  });

  test('a process with no pprof is told the import line', async () => {
    const { probe } = await addTarget(server, 'bare', (await ownLab({ pprof: false })).url, hourly);
    expect(probe.message).toContain('404 Not Found. Add import _ "net/http/pprof"');
  });

  test('a target goes down with its process, and comes back with the new version', async () => {
    const own = await ownLab({ version: 'v1' });
    const { id } = await addTarget(server, 'restarts', own.url);
    await awaitState(server, id, 'up');
    await own.stop();
    expect(await awaitState(server, id, 'down')).toMatchObject({
      firstFailureAt: expect.any(String),
    });
    await ownLab({ version: 'v2', port: own.port });
    expect(await awaitState(server, id, 'up')).toMatchObject({
      firstFailureAt: null,
      lastError: null,
    });
    const versions = (await snapshotsOf(server, 'restarts', 'heap')).map(({ version }) => version);
    expect([...new Set(versions)]).toEqual(['v1', 'v2']);
    expect((await server.api('DELETE', `/api/v1/targets/${id}`)).status).toBe(204);
  });

  test('diagnostic mode polls faster, until it is ended', async () => {
    const { id } = await addTarget(server, 'diagnosed', lab.url, hourly);
    const path = `/api/v1/targets/${id}/diagnostic`;
    await server.api('PUT', path, { intervalSeconds: 1, durationSeconds: 600 });
    await awaitSnapshots(server, 'diagnosed', 'heap', 3);
    await server.api('DELETE', path);
    await eventually('the usual interval', async () => {
      const { diagnostic, nextPollAt } = await server.get(`/api/v1/targets/${id}`);
      return diagnostic === null && Date.parse(nextPollAt) > Date.now() + 600_000;
    });
  });

  describe('capture now', () => {
    let id: string;
    beforeAll(async () => void ({ id } = await addTarget(server, 'captured', lab.url, hourly)));
    const capture = (body: object, of = id) =>
      server.api('POST', `/api/v1/targets/${of}/captures`, body);

    test.each([
      ['heap', 'heap'],
      ['allocs', 'heap'],
      ['goroutine-dump', 'goroutine'],
      ['cpu', 'cpu'],
      ['block', 'block'],
      ['mutex', 'mutex'],
      ['threadcreate', 'other'],
    ])('%s gives a %s snapshot that is kept like an upload', async (type, kind) => {
      const { status, json } = await capture({ type, seconds: 1 });
      expect([status, json.snapshot]).toMatchObject([
        201,
        { kind, origin: 'upload', service: 'captured' },
      ]);
    });

    test('says what a process lacks', async () => {
      const plain = await addTarget(server, 'plain', (await ownLab({})).url, hourly);
      const { json } = await capture({ type: 'mutex' }, plain.id);
      expect(json).toMatchObject({
        snapshot: { kind: 'mutex' },
        warnings: [expect.stringContaining('SetMutexProfileFraction')],
      });
      expect((await capture({ type: 'goroutineleak' })).json.error.message).toContain(
        'GOEXPERIMENT',
      );
    });

    test('refuses a dump over the cap, by the count of this moment', async () => {
      const own = await ownLab({ scenario: 'blocked-send' });
      const target = await addTarget(server, 'crowded', own.url, hourly);
      await awaitState(server, target.id, 'up');
      await own.step(40);
      const { status, json } = await capture({ type: 'goroutine-dump' }, target.id);
      expect([status, json.error.message]).toEqual([
        409,
        expect.stringContaining('The limit is 200'),
      ]);
    });

    test('keeps an execution trace, with its own bytes', async () => {
      const body = { type: 'trace', seconds: 1 };
      const { json } = await server.api('POST', `/api/v1/targets/${id}/captures`, body);
      expect(json).toMatchObject({ snapshot: { kind: 'trace' }, warnings: [] });
      expect(json.snapshot.totals.goroutine).toBeGreaterThan(0);
      const { bytes } = await server.api('GET', `/api/v1/snapshots/${json.snapshot.id}/raw`);
      expect(bytes.toString('latin1', 0, 16)).toMatch(/^go 1\.\d+ trace/);
    });

    test('downloads an execution trace', async () => {
      const { headers, bytes } = await server.api('POST', `/api/v1/targets/${id}/trace`, {
        seconds: 1,
      });
      expect(headers.get('content-disposition')).toMatch(/captured-.*\.trace/);
      expect(bytes.toString('latin1', 0, 16)).toMatch(/^go 1\.\d+ trace/);
    });
  });
});
