import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { declareDiscovery } from '@/lib/collect/discovery/declare';
import type { DiscoveryInput } from '@/lib/collect/discovery/options';
import { refreshDiscovery } from '@/lib/collect/discovery/refresh';
import { saveDiscovery } from '@/lib/collect/discovery/sync';
import { withEndpoint } from '@/lib/collect/polling/endpoint';
import { optionsOf } from '@/lib/collect/polling/reach';
import { createSecrets } from '@/lib/platform/secrets';
import { claimRefresh } from '@/lib/store/polling/discoveries';
import { claimTargets, endPoll, listDueTargets } from '@/lib/store/polling/poll-claims';
import { listTargets } from '@/lib/store/polling/targets';
import { mockNetwork } from '../support/mock-network';
import { startMockServer } from '../support/mock-server';
import { awaitSnapshots, goPages, servePages, type Pages } from '../support/mock-target';
import { eventually, scratchDir, startServer } from '../support/server';
import { onBothDatabases } from '../support/stores';

async function serving(pages: Pages) {
  const started = await startMockServer(servePages(pages));
  onTestFinished(started.stop);
  return started;
}

onBothDatabases((under) => {
  async function discover(input: DiscoveryInput, pages = goPages()) {
    const server = await serving(pages);
    const mock = mockNetwork(server.port, { 'api.test': ['192.0.2.1', '192.0.2.2', 'fd12::1'] });
    const context = {
      store: under.store,
      secrets: createSecrets('key'),
      allowList: [],
      network: mock.network,
    };
    const discovery = await saveDiscovery(context, declareDiscovery(input), false);
    async function refresh() {
      const problem = await refreshDiscovery(context, discovery);
      const targets = await listTargets(under.store);
      return {
        problem,
        targets,
        names: targets.map((one) => `${one.service.name} ${one.instance}`),
      };
    }
    return { ...mock, server, discovery, refresh };
  }

  test("a name's addresses come and go as instances of one service", async () => {
    const { names, refresh, network, dials } = await discover({
      service: 'api',
      dns: 'me:pw@api.test:6060',
    });
    const first = await refresh();
    expect(first.names).toEqual(['api 192.0.2.1:6060', 'api 192.0.2.2:6060']);

    names['api.test'] = ['192.0.2.3', '192.0.2.2'];
    const second = await refresh();
    expect(second.names).toEqual(['api 192.0.2.2:6060', 'api 192.0.2.3:6060']);
    expect(second.targets[0]).toEqual(first.targets[1]);

    const spec = {
      url: second.targets[1].url,
      options: optionsOf(second.targets[1]),
      credentials: {},
    };
    const reach = { allowList: ['api.test'], network, maxBytes: 1e6 };
    await withEndpoint(spec, reach, (endpoint) => endpoint.findProfile('heap'));
    expect(dials).toEqual([{ host: 'api.test', port: 6060, addresses: ['192.0.2.3'] }]);

    delete names['api.test'];
    expect(await refresh()).toMatchObject({
      names: second.names,
      problem: expect.stringContaining('DNS'),
    });
  });

  test('SRV records give names and ports', async () => {
    const { services, refresh } = await discover({ service: 'api', dns: '_pprof._tcp.api.test' });
    services['_pprof._tcp.api.test'] = [{ name: 'api-0.api.test', port: 7 }];
    expect((await refresh()).targets).toMatchObject([{ url: 'http://api-0.api.test:7' }]);
  });

  test("http_sd names services by labels, and the document's password goes to no target", async () => {
    const group = (address: string, labels: object) => ({ targets: [address], labels });
    const pages: Pages = {
      '/sd': JSON.stringify([group('a:1', { app: 'web', pod: 'web-0' }), group('b:1', {})]),
    };
    const { refresh, server } = await discover({ httpSd: 'http://me:pw@api.test/sd' }, pages);
    const first = await refresh();
    expect(first).toMatchObject({ names: ['web web-0'], targets: [{ credentials: null }] });
    expect(first.problem).toBe('Left out 1 target with no service, app or job label.');
    expect(server.requests[0].headers.authorization).toBe(`Basic ${btoa('me:pw')}`);

    pages['/sd'] = JSON.stringify([group('c:1', { app: 'web', pod: 'web-0' })]);
    expect(await refresh()).toMatchObject({
      problem: null,
      targets: [{ id: first.targets[0].id, url: 'http://c:1' }],
    });
    for (const fault of [500, 'FOREIGN', '{"FOREIGN":1}']) {
      pages['/sd'] = fault;
      expect(await refresh()).toMatchObject({
        names: ['web web-0'],
        problem: expect.not.stringContaining('FOREIGN'),
      });
    }
    pages['/sd'] = '[]';
    expect((await refresh()).names).toEqual([]);
  });

  test('of two replicas, one gets each refresh and each poll, until its claim runs out', async () => {
    const { discovery, refresh } = await discover({ service: 'api', dns: 'api.test:6060' });
    const replicas = [under.store, under.other];
    const wins = await Promise.all(replicas.map((store) => claimRefresh(store, discovery, 5)));
    expect(wins.sort()).toEqual([false, true]);

    const { targets } = await refresh();
    const now = Date.now();
    const at = (time: number) => ({ now: time, dueBy: time });
    const claims = await Promise.all(
      replicas.map((store) => claimTargets(store, targets, at(now), now + 1500)),
    );
    expect(claims.flat()).toHaveLength(2);
    expect(await listDueTargets(under.other, at(now + 1499), 10)).toEqual([]);
    const takenOver = await claimTargets(under.other, targets, at(now + 1500), now + 3000);
    expect(takenOver).toHaveLength(2);
    await endPoll(under.store, claims.flat()[0], { lastError: 'from the earlier holder' });
    expect((await listTargets(under.store)).map(({ lastError }) => lastError)).toEqual([
      null,
      null,
    ]);
  });
});

test('the targets file and its file_sd are followed as they change, and a typo removes nothing', async () => {
  const [one, two] = [await serving(goPages()), await serving(goPages())];
  const folder = scratchDir();
  const write = (name: string, text: string) => writeFileSync(join(folder, name), text);
  const yaml = `targets:
  - service: fixed
    url: ${one.url}
    credentials: { bearerTokenFile: token }
  - fileSd: sd-*.json
    refreshSeconds: 1
`;
  write('targets.yml', yaml);
  write('token', 'SECRET\n');
  write(
    'sd-1.json',
    JSON.stringify([{ targets: [`127.0.0.1:${two.port}`], labels: { job: 'listed' } }]),
  );
  const env = { LEAKSCOPE_TARGETS_FILE: join(folder, 'targets.yml') };
  let server = await startServer({ env });
  onTestFinished(() => void server.stop('SIGKILL'));
  const services = async () =>
    (await server.get('/api/v1/targets')).targets.map(
      (target: { service: string }) => target.service,
    );

  await Promise.all(['fixed', 'listed'].map((service) => awaitSnapshots(server, service, 'heap')));
  expect(one.requests[0].headers.authorization).toBe('Bearer SECRET');
  const [{ id }] = (await server.get('/api/v1/targets')).targets;
  expect((await server.api('DELETE', `/api/v1/targets/${id}`)).status).toBe(409);

  write('targets.yml', yaml.replace('refreshSeconds', 'refresh'));
  write('sd-1.json', '[]');
  const fault = await eventually(
    'the typo to show',
    async () => (await server.get('/api/v1/discoveries')).discoveries[0].lastError,
  );
  expect(fault).toMatch(/targets\.yml, entry 2: .*"refresh"/);
  await expect.poll(services, { timeout: 60_000 }).toEqual(['fixed']);

  await server.stop();
  server = await startServer({ dataDir: server.dataDir });
  await expect.poll(services, { timeout: 60_000 }).toEqual([]);
  await awaitSnapshots(server, 'fixed', 'heap');

  const added = await server.api('POST', '/api/v1/discoveries', {
    service: 'named',
    dns: `localhost:${two.port}`,
  });
  expect(added.status).toBe(201);
  expect((await awaitSnapshots(server, 'named', 'heap'))[0].instance).toBe(`127.0.0.1:${two.port}`);
  await server.api('DELETE', `/api/v1/discoveries/${added.json.id}`);
  expect(await services()).toEqual([]);
});
