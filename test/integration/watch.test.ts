import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { alertOnAnyLeak } from '../support/fresh-leak';
import { leakingLine, startLeaklab, type Leaklab } from '../support/leaklab';
import { needsCommand } from '../support/needs';
import { startReceiver, type Receiver } from '../support/receiver';
import { eventually, startServer, type Server } from '../support/server';

const SCENARIOS = { leaking: 'held-buffers', healthy: undefined, cgo: 'cgo-malloc' };
type Name = keyof typeof SCENARIOS;

/** One story, told in order: three real Go processes, each polled every second. */
describe.runIf(needsCommand('go'))('watching services unattended', () => {
  let server: Server;
  let receiver: Receiver;
  const labs = {} as Record<Name, Leaklab>;

  const alertsOf = async (name: Name) =>
    (await server.get(`/api/v1/alerts?service=${name}`)).alerts;
  const heard = (name: Name) => receiver.accepted().filter(({ alert }) => alert.service === name);
  const snapshotIds = async (name: Name): Promise<string[]> =>
    (await server.get(`/api/v1/services/${name}/snapshots`)).snapshots.map(({ id }) => id);

  async function restartLeaking(fixed: boolean) {
    const { port } = labs.leaking;
    await labs.leaking.stop();
    labs.leaking = await startLeaklab({ scenario: SCENARIOS.leaking, port, fixed, tick: '500ms' });
    return Date.now();
  }

  beforeAll(async () => {
    [server, receiver] = await Promise.all([startServer(), startReceiver()]);
    receiver.answer = () => ({ status: 503 });
    expect((await server.api('POST', '/api/v1/channels', receiver.webhook)).status).toBe(201);
    for (const [service, scenario] of Object.entries(SCENARIOS)) {
      const { url } = (labs[service as Name] = await startLeaklab({ scenario, tick: '500ms' }));
      const target = { service, url, intervalSeconds: 1 };
      expect((await server.api('POST', '/api/v1/targets', target)).status).toBe(201);
      await alertOnAnyLeak(server, service);
    }
  });

  afterAll(async () => {
    await Promise.all([server?.stop(), receiver?.stop()]);
    await Promise.all(Object.values(labs).map((lab) => lab.stop()));
  });

  test('a kill loses no target, no snapshot and no undelivered alert', async () => {
    const refused = await eventually('an attempt to tell of the leak', () =>
      receiver.posts.find(({ json }) => json.alert.service === 'leaking'),
    );
    const investigation = `/api/v1/investigations/${refused.json.alert.id}`;
    await eventually(
      'the dump',
      async () => (await server.api('GET', investigation)).json.views?.[1],
    );
    const targetIds = async () => (await server.get('/api/v1/targets')).targets.map(({ id }) => id);
    const [targets, snapshots] = [await targetIds(), await snapshotIds('leaking')];
    await server.stop('SIGKILL');
    receiver.answer = () => ({ status: 200 });
    server = await startServer({ dataDir: server.dataDir, port: server.port });

    expect(targets).toHaveLength(3);
    expect(await targetIds()).toEqual(targets);
    expect(await snapshotIds('leaking')).toEqual(expect.arrayContaining(snapshots));
    expect(await eventually('the alert', () => heard('leaking')[0])).toEqual(refused.json);
  });

  test('the alert names the line, and links to pinned snapshots and one dump', async () => {
    const [{ event, alert }] = heard('leaking');
    const { file, line } = leakingLine(SCENARIOS.leaking);
    expect({ event, ...alert }).toMatchObject({ event: 'firing', site: { file, line } });
    expect(alert.links.investigation).toBe(`${server.url}/investigations/${alert.id}`);
    const { views } = await server.get(`/api/v1/investigations/${alert.id}`);
    expect(views).toMatchObject([
      { title: 'Before and after', pinned: 2 },
      { title: 'Goroutine dump', pinned: 1 },
    ]);
  });

  test('a live cgo leak is reported as native', async () => {
    const { alert } = await eventually('the cgo alert', () => heard('cgo')[0]);
    expect(alert).toMatchObject({ kind: 'native', unit: 'bytes', status: 'firing' });
    await labs.cgo.stop();
  });

  test('a restart without the fix resolves nothing', async () => {
    const restartedAt = await restartLeaking(false);
    await eventually('the new run to be judged at length', async () => {
      const [alert] = (await alertsOf('leaking')).slice(-1);
      return alert.status !== 'firing' || Date.parse(alert.dataAt) > restartedAt + 20_000;
    });
    expect(await alertsOf('leaking')).toMatchObject([{ status: 'firing' }]);
  });

  test('a restart with the fix resolves it', async () => {
    await restartLeaking(true);
    const { alert } = await eventually('word of the fix', () => heard('leaking')[1]);
    const { id, site } = heard('leaking')[0].alert;
    expect(alert).toMatchObject({ id, site, status: 'resolved', resolution: 'fixed' });
  });

  test('each leak alerted exactly once, and the healthy service never', async () => {
    const events = (name: Name) => heard(name).map(({ event }) => event);
    expect(events('leaking')).toEqual(['firing', 'resolved']);
    expect(events('cgo')).toEqual(['firing']);
    expect(await alertsOf('leaking')).toHaveLength(1);
    expect(receiver.posts.filter(({ json }) => json.alert.service === 'healthy')).toEqual([]);
    expect((await server.get('/api/v1/services/healthy/findings')).findings).toEqual([]);
    expect((await server.get('/api/v1/investigations')).investigations).toHaveLength(2);
  });
});
