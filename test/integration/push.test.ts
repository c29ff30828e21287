import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { groupBy } from '@/lib/util/collections';
import { awaitSnapshots, singleFixture, snapshotsOf } from '../support/mock-target';
import { needsCommand } from '../support/needs';
import { buildPushers, startPusher } from '../support/pushers';
import { eventually, startServer, type Server } from '../support/server';

const MIB = 1 << 20;
const ADMIN = 'an-admin-token-that-is-long-enough';
const truth = JSON.parse(String(singleFixture('../single.json')));

describe.runIf(needsCommand('go'))("Grafana's clients", () => {
  let server: Server;
  let token: string;
  beforeAll(async () => {
    const env = { LEAKSCOPE_PUBLIC_URL: 'http://leakscope.test', LEAKSCOPE_ADMIN_TOKEN: ADMIN };
    [server] = await Promise.all([startServer({ env, token: ADMIN }), buildPushers()]);
    token = (await server.api('POST', '/api/v1/tokens', { name: 'push', role: 'ingest' })).json
      .secret;
  }, 600_000);
  afterAll(() => server.stop('SIGKILL'));

  function sdk(...args: string[]) {
    const pusher = startPusher(['sdk', server.url, ...args], token);
    onTestFinished(async () => void (await pusher.finish()));
    return pusher;
  }

  describe('the Go SDK', () => {
    test('has every type accepted, with alloc as deltas and inuse as gauges', async () => {
      const pusher = sdk('shop.api', 'version=v2', 'pod=api-0');
      const heaps = await awaitSnapshots(server, 'shop.api', 'heap', 4);
      for (const kind of ['cpu', 'goroutine', 'block', 'mutex'])
        await awaitSnapshots(server, 'shop.api', kind);
      // On a busy machine it may drop profiles before it sends them, which is no fault of a reply.
      expect((await pusher.finish()).replace(/.*queue is full.*\n?/g, '')).toBe('');

      for (const snapshot of await snapshotsOf(server, 'shop.api')) {
        expect(snapshot).toMatchObject({ instance: 'api-0', version: 'v2', origin: 'push' });
      }
      for (const heap of heaps) {
        expect(heap).toMatchObject({
          run: heaps[0].run,
          deltaTypes: ['alloc_objects', 'alloc_space'],
        });
      }
      const [grown] = (await server.get(`/api/v1/diff?base=${heaps[0].id}&target=${heaps[3].id}`))
        .functions;
      expect(grown.name).toBe('main.hold');
      expect(grown.flat).toBeGreaterThan(MIB);
    });

    test('begins a new run when it restarts, though its session id stays', async () => {
      const first = sdk('restarts');
      await awaitSnapshots(server, 'restarts', 'heap', 2);
      await first.finish();
      sdk('restarts');
      const runs = await eventually('a second run', async () => {
        const all = groupBy(await snapshotsOf(server, 'restarts', 'heap'), ({ run }) => run!);
        return [...all.values()][1]?.length >= 2 ? all : null;
      });
      const instances = [...runs.values()].flat().map((one) => one.instance);
      expect(new Set(instances).size).toBe(1);
    });

    test('keeps two unlabelled processes on one host in series of their own', async () => {
      sdk('twins');
      await awaitSnapshots(server, 'twins', 'heap', 2);
      sdk('twins');
      const heaps = await eventually('both to push twice', async () => {
        const all = await snapshotsOf(server, 'twins', 'heap');
        return all.filter(({ instance }) => instance.endsWith('#2')).length >= 2 ? all : null;
      });
      // Each pushes once a second, so a run that mixed the two would have shorter gaps.
      for (const run of groupBy(heaps, (heap) => `${heap.instance} ${heap.run}`).values()) {
        const times = run.map(({ capturedAt }) => Date.parse(capturedAt));
        expect(times.slice(1).filter((time, i) => time - times[i] <= 500)).toEqual([]);
      }
    });
  });

  describe('a Connect client', () => {
    function series(file: string, labels: Record<string, string>) {
      return {
        labels: Object.entries(labels).map(([name, value]) => ({ name, value })),
        samples: [{ rawProfile: singleFixture(file).toString('base64'), ID: 'id' }],
      };
    }
    const push = (all: object[], options: string[] = [], secret = token) =>
      startPusher(['connect', server.url, ...options], secret).finish(
        JSON.stringify({ series: all }),
      );

    test.each(['proto', 'proto gzip', 'json', 'json gzip'])('pushes as %s', async (options) => {
      const service_name = options.replace(' ', '-');
      const request = [
        series('heap.pb.gz', {
          service_name,
          instance: 'a',
          __name__: 'memory',
          __delta__: 'false',
        }),
        series('heap.pb.gz', { service_name, instance: 'b', __name__: 'memory' }),
        series('goroutine.pb.gz', {
          service_name,
          instance: 'c',
          __name__: 'goroutine',
          __delta__: 'false',
        }),
        series('mutex.pb.gz', {
          service_name,
          instance: 'd',
          __name__: 'mutex',
          __delta__: 'false',
        }),
      ];
      expect(await push(request, options.split(' '))).toBe('');
      const stored = (await snapshotsOf(server, service_name)).sort((x, y) =>
        x.instance.localeCompare(y.instance),
      );
      expect(stored.map(({ kind, deltaTypes }) => [kind, deltaTypes])).toEqual([
        ['heap', ['alloc_objects', 'alloc_space']],
        ['heap', undefined],
        ['goroutine', undefined],
        ['mutex', ['contentions', 'delay']],
      ]);
      expect(stored[0].totals.inuse_space).toBe(truth['heap.pb.gz'].inuse_space.total);
    });

    test('gets errors in its own terms, and a bad series costs no other', async () => {
      const good = series('heap.pb.gz', { service_name: 'partly' });
      expect(await push([good], [], '')).toMatch(/^unauthenticated: /);
      const bad = { ...good, samples: [{ rawProfile: btoa('no profile') }] };
      expect(await push([bad, good, series('heap.pb.gz', {})])).toMatch(
        /^invalid_argument: Series 1: .* Series 3: .*service_name/,
      );
      expect(await snapshotsOf(server, 'partly')).toHaveLength(1);
    });
  });

  test('/ingest takes a bare pprof body too, and names what is wrong with others', async () => {
    const ingest = (query: string, body: Uint8Array | FormData) =>
      server.api('POST', `/ingest?${query}`, body);
    const heap = singleFixture('heap.pb.gz');
    expect((await ingest('name=bare&from=1772442000&until=1772442015', heap)).status).toBe(200);
    const [stored] = await snapshotsOf(server, 'bare');
    expect([stored.capturedAt, stored.deltaTypes]).toEqual(['2026-03-02T09:00:15.000Z', undefined]);
    expect((await ingest('', heap)).status).toBe(400);
    expect((await ingest('name=bad', heap.subarray(0, 300))).json.error.code).toBe('truncated');
    expect((await server.api('GET', '/api/v1/services/bad')).status).toBe(404);
    const cut = await server.api('POST', '/push.v1.PusherService/Push', heap, {
      'content-type': 'application/proto',
    });
    expect([cut.status, cut.json.code]).toEqual([400, 'invalid_argument']);
  });
});
