import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { declareDiscovery } from '@/lib/collect/discovery/declare';
import { refreshIfUnclaimed } from '@/lib/collect/discovery/job';
import type { DiscoveryInput } from '@/lib/collect/discovery/options';
import { refreshDiscovery } from '@/lib/collect/discovery/refresh';
import { saveDiscovery } from '@/lib/collect/discovery/sync';
import { withEndpoint } from '@/lib/collect/polling/endpoint';
import { optionsOf } from '@/lib/collect/polling/reach';
import type { App } from '@/lib/platform/app';
import { readConfig } from '@/lib/platform/config';
import { createSecrets } from '@/lib/platform/secrets';
import { beginPolls, endPoll, listDueTargets } from '@/lib/store/polling/polls';
import { getTarget, listTargets, updateTarget } from '@/lib/store/polling/targets';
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

  test('of two replicas one does each refresh, even if the other asks after it is done', async () => {
    let requests = 0;
    const source = await startMockServer((_, response) => {
      requests++;
      response.setHeader('content-type', 'application/json').end('[]');
    });
    onTestFinished(source.stop);
    const shared = { secrets: createSecrets('key'), config: readConfig({}, {}) };
    const apps = [under.store, under.other].map((store) => ({ ...shared, store }) as App);
    const declared = declareDiscovery({
      service: 'api',
      httpSd: `http://127.0.0.1:${source.port}/sd`,
      refreshSeconds: 3600,
    });
    const listed = await saveDiscovery(apps[0], declared, false);
    await Promise.all(apps.map((app) => refreshIfUnclaimed(app, listed)));
    await refreshIfUnclaimed(apps[1], listed);
    expect(requests).toBe(1);
  });

  async function twoDueTargets() {
    const { targets } = await (await discover({ service: 'api', dns: 'api.test:6060' })).refresh();
    const dueBy = Date.now();
    vi.setSystemTime(dueBy);
    onTestFinished(() => void vi.useRealTimers());
    const begin = (holder: 'store' | 'other') =>
      beginPolls(under[holder], targets, { holder, leaseMs: 1500, dueBy });
    return { dueBy, begin };
  }

  test('of two replicas one gets each poll, until its lease runs out', async () => {
    const { dueBy, begin } = await twoDueTargets();
    const [mine, theirs] = await Promise.all([begin('store'), begin('other')]);
    expect([...mine, ...theirs]).toHaveLength(2);
    const [first, second] =
      mine.length > 0 ? (['store', 'other'] as const) : (['other', 'store'] as const);
    vi.setSystemTime(dueBy + 1499);
    expect(await listDueTargets(under.other, dueBy, 10)).toEqual([]);
    vi.setSystemTime(dueBy + 1500);
    const due = {
      id: expect.any(String),
      intervalSeconds: expect.any(Number),
      failures: 0,
      lastSuccessAt: null,
    };
    expect(await listDueTargets(under.other, dueBy, 1)).toMatchObject([due]);
    const takenOver = await begin(second);
    expect(takenOver).toHaveLength(2);
    await endPoll(under[first], takenOver[0], first, { lastError: 'from the earlier holder' });
    expect((await getTarget(under.store, takenOver[0].id)).lastError).toBeNull();

    // The first still has them on its list, from before they were polled.
    for (const target of takenOver)
      await endPoll(under[second], target, second, { nextPollAt: dueBy + 9000 });
    expect(await begin(first)).toEqual([]);
    expect(await under.store.db.lease.count()).toBe(0);
  });

  test('a poll of a target that has since been changed does not count', async () => {
    const { dueBy, begin } = await twoDueTargets();
    const [{ id, ...before }] = await begin('store');
    await updateTarget(under.other, id, { intervalSeconds: 7 });
    expect(await listDueTargets(under.other, dueBy, 10)).toMatchObject([{ id }]);
    await endPoll(under.store, { id, ...before }, 'store', { lastError: 'of the old settings' });
    expect((await getTarget(under.store, id)).lastError).toBeNull();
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
