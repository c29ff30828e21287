import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import type { TargetJson } from '@/lib/collect/polling/json';
import type { OomKillJson } from '@/lib/model/oom-kill';
import type { Timeline } from '@/lib/profile/series/timeline';
import { manifests } from '../../support/kubernetes';
import { startLeaklab } from '../../support/leaklab';
import { startMockServer } from '../../support/mock-server';
import { servePages, snapshotsOf } from '../../support/mock-target';
import { container, oomKilled, scraped, startPodNetwork } from '../../support/pods';
import { eventually, startServer, type Server } from '../../support/server';
import { SOON, type Installed } from './installed';

const MIB = 1024 * 1024;

export function rolloutTests(installed: Installed) {
  let server: Server;
  let network: Awaited<ReturnType<typeof startPodNetwork>>;
  beforeAll(async () => {
    const { cluster, token } = installed;
    const { data } = manifests('leakscope.yaml').find(({ kind }) => kind === 'ConfigMap');
    const file = join(cluster.folder, 'targets.yaml');
    writeFileSync(file, `${data['targets.yaml']}    intervalSeconds: 1\n`);
    const KUBECONFIG = cluster.kubeconfig('shipped', { token });
    server = await startServer({ env: { LEAKSCOPE_TARGETS_FILE: file, KUBECONFIG } });
    network = await startPodNetwork(4);
    await Promise.all(['prod', 'staging'].map((name) => cluster.addNamespace(name)));
  });
  afterAll(async () => {
    await server?.stop('SIGKILL');
    network?.stop();
  });

  const targets = async (): Promise<TargetJson[]> => (await server.get('/api/v1/targets')).targets;
  function workload(kind: string, name: string, containers: object[], spec: object = {}) {
    const labels = { app: name };
    const template = { metadata: { labels, annotations: scraped('pprof') }, spec: { containers } };
    const whole = { selector: { matchLabels: labels }, template, ...spec };
    return { apiVersion: 'apps/v1', kind, metadata: { name }, spec: whole };
  }
  const pendingPod = (namespace: string) =>
    eventually('a new pod', async () =>
      (await installed.cluster.pods(namespace)).find(({ status }) => status.phase === 'Pending'),
    );
  const heapsOf = (service: string, instance: string, count: number) =>
    eventually(`${count} heap profiles of ${instance}`, async () => {
      const all = await snapshotsOf(server, service, 'heap');
      const own = all.filter((one) => one.instance === instance);
      return own.length >= count && own;
    }).then((own) => own || []);

  test('follows a rolling deploy that changes the limit, and then an OOM kill', async () => {
    const { cluster } = installed;
    const { addresses, routes, port } = network;
    const mock = await startMockServer(servePages());
    let lab = await startLeaklab();
    onTestFinished(() => Promise.all([mock.stop(), lab.stop()]).then(() => undefined));
    routes.set(addresses[0], mock.port).set(addresses[1], lab.port);
    const containers = (tag: string, memory: string) => [
      container('app', `registry.test:5000/shop/checkout:${tag}`, memory, port),
      container('proxy', 'envoy:v9', '64Mi'),
    ];
    // The new pod must be ready for a while before the old one goes, so the two overlap.
    await cluster.create(
      workload('Deployment', 'checkout', containers('1.9', '256Mi'), { minReadySeconds: 500 }),
      'prod',
    );
    const old = await pendingPod('prod');
    await cluster.markRunning(old, addresses[0]);
    await heapsOf('checkout.prod', old.metadata.name, 1);

    const path = '/apis/apps/v1/namespaces/prod/deployments/checkout';
    const template = { spec: { containers: containers('1.10', '1G') } };
    await cluster.api('PATCH', path, { spec: { template } });
    const pod = await pendingPod('prod');
    const [name, startedAt] = [pod.metadata.name, Date.now()];
    await cluster.markRunning(pod, addresses[1]);
    await heapsOf('checkout.prod', name, 1);
    const timeline: Timeline = await server.get('/api/v1/services/checkout.prod/timeline');
    const limits = timeline.instances.map(({ instance, points }) => [
      instance,
      points.at(-1)!.values.cgroup_limit_bytes,
    ]);
    expect(Object.fromEntries(limits)).toEqual({ [old.metadata.name]: 256 * MIB, [name]: 1e9 });
    expect(await targets()).toHaveLength(2);

    await cluster.api('PATCH', path, { spec: { minReadySeconds: 0 } });
    await expect.poll(targets, SOON).toMatchObject([{ instance: name, runningVersion: '1.10' }]);
    const { versions } = await server.get('/api/v1/services/checkout.prod');
    expect(versions).toMatchObject([{ name: '1.9' }, { name: '1.10' }]);

    await heapsOf('checkout.prod', name, 3);
    await lab.stop();
    const killedAt = Date.now();
    await eventually('the target to be down', async () => (await targets())[0].state === 'down');
    const last = (await heapsOf('checkout.prod', name, 3)).at(-1)!;
    lab = await startLeaklab();
    routes.set(addresses[1], lab.port);
    const lastState = oomKilled(startedAt, killedAt);
    await cluster.markRunning(pod, addresses[1], { restartCount: 1, lastState });

    const kills = async (): Promise<OomKillJson[]> =>
      (await server.get('/api/v1/services/checkout.prod/oom-kills')).kills;
    await expect
      .poll(kills, SOON)
      .toMatchObject([{ instance: name, version: '1.10', limitBytes: 1e9 }]);
    const [{ snapshots, killedAt: recordedAt }] = await kills();
    expect(Date.parse(recordedAt)).toBe(Date.parse(lastState.terminated.finishedAt));
    expect(snapshots.findLast(({ kind }) => kind === 'heap')?.id).toBe(last.id);
    expect(snapshots.map(({ kind }) => kind)).toContain('goroutine');
  });

  test("names a service after the workload that each of Kubernetes' controllers made it for", async () => {
    const { cluster } = installed;
    const containers = [container('app', 'app:1', undefined, network.port)];
    const { template } = workload('', 'any', containers).spec;
    const once = { template: { ...template, spec: { containers, restartPolicy: 'Never' } } };
    const batch = (kind: string, name: string, spec: object) => ({
      apiVersion: 'batch/v1',
      kind,
      metadata: { name },
      spec,
    });
    await cluster.create({ apiVersion: 'v1', kind: 'Node', metadata: { name: 'node' } });
    await cluster.api('PATCH', '/api/v1/nodes/node', { spec: { taints: null } });
    for (const object of [
      workload('Deployment', 'checkout', containers),
      workload('StatefulSet', 'db', containers),
      workload('DaemonSet', 'logs', containers),
      batch('Job', 'migrate-20240101', once),
      batch('CronJob', 'report', {
        schedule: '* * * * *',
        concurrencyPolicy: 'Forbid',
        jobTemplate: { spec: once },
      }),
      {
        apiVersion: 'v1',
        kind: 'Pod',
        metadata: { ...template.metadata, name: 'bare-1' },
        spec: { containers },
      },
    ]) {
      await cluster.create(object, 'staging');
    }
    // A CronJob that has missed a turn starts at once.
    await cluster.api('PATCH', '/apis/batch/v1/namespaces/staging/cronjobs/report/status', {
      status: { lastScheduleTime: new Date(Date.now() - 120_000).toISOString() },
    });
    for (let count = 0; count < 6; count++) {
      await cluster.markRunning(await pendingPod('staging'), network.addresses[2]);
    }
    const services = async () =>
      (await targets())
        .filter(({ namespace }) => namespace === 'staging')
        .map(({ service }) => service);
    const names = ['bare-1', 'checkout', 'db', 'logs', 'migrate-20240101', 'report'];
    await expect.poll(services, SOON).toEqual(names.map((name) => `${name}.staging`));
  });

  test('a caller of the API chooses pods, but no file and no command', async () => {
    const add = (kubernetes: object) => server.api('POST', '/api/v1/discoveries', { kubernetes });
    for (const field of ['kubeconfig', 'exec', 'server']) {
      const { status, json } = await add({ [field]: installed.cluster.admin });
      expect([status, json.error.message]).toEqual([400, expect.stringContaining(`"${field}"`)]);
    }
    expect((await add({ namespaces: ['../nodes'] })).status).toBe(400);
    expect((await add({ context: 'other' })).json.error.message).toMatch(
      /no context "other".*test/,
    );

    const { json } = await add({ selector: 'app in (' });
    expect(json).toMatchObject({ type: 'kubernetes', kubernetes: { context: 'test' } });
    const fault = async () =>
      (await server.get('/api/v1/discoveries')).discoveries.at(-1).lastError;
    await expect.poll(fault, SOON).toMatch(/400 Bad Request.*unable to parse requirement/);
  });
}
