import { readFileSync, renameSync, writeFileSync } from 'node:fs';
import type { ServerResponse } from 'node:http';
import { join } from 'node:path';
import { pino } from 'pino';
import { request } from 'undici';
import { afterAll, beforeAll, test } from 'vitest';
import { declareDiscovery } from '@/lib/collect/discovery/declare';
import { followCluster } from '@/lib/collect/discovery/follow-cluster';
import { saveDiscovery } from '@/lib/collect/discovery/sync';
import { PodClient } from '@/lib/collect/kubernetes/client';
import { findCluster, type Surroundings } from '@/lib/collect/kubernetes/find-cluster';
import { PodWatch } from '@/lib/collect/kubernetes/watch';
import { createSecrets } from '@/lib/platform/secrets';
import { closeStore, openStore } from '@/lib/store/connection/open';
import { migrate } from '@/lib/store/migrate';
import { findDiscovery } from '@/lib/store/polling/discoveries';
import { listTargets } from '@/lib/store/polling/targets';
import { listOomKills } from '@/lib/store/snapshots/oom-kills';
import type { Store } from '@/lib/store/store';
import { manifests } from '../../support/kubernetes';
import { startMockServer } from '../../support/mock-server';
import { container, oomKilled, scraped } from '../../support/pods';
import { eventually } from '../../support/server';
import { needsPostgres, startPostgres } from '../../support/postgres';
import { SOON, type Installed } from './installed';

export function faultTests(installed: Installed) {
  const endings: (() => Promise<unknown>)[] = [];
  afterAll(() => Promise.all(endings.map((end) => end())));
  const pathOf = (name: string) => join(installed.cluster.folder, name);
  function rotate(name: string, text: string) {
    writeFileSync(pathOf(`${name}.new`), text);
    renameSync(pathOf(`${name}.new`), pathOf(name));
  }
  async function addPod(namespace: string, name: string) {
    const metadata = { name, namespace, annotations: scraped(1) };
    const spec = { containers: [container('app', 'app:1')] };
    const { json } = await installed.cluster.create({
      apiVersion: 'v1',
      kind: 'Pod',
      metadata,
      spec,
    });
    await installed.cluster.markRunning(json, '127.0.77.9');
    return json;
  }
  function watch(namespace: string, kubeconfig?: string, surroundings?: Surroundings) {
    const ending = new AbortController();
    const find = () => findCluster({ kubeconfig }, surroundings);
    const problems: unknown[] = [];
    const pods: PodWatch<string> = new PodWatch(
      new PodClient(find, [], ending.signal),
      { namespace },
      {
        read: ({ metadata }) => metadata.name,
        onChange: () => void (pods.problem && problems.push(pods.problem)),
      },
    );
    const ended = pods.run();
    endings.push(() => (ending.abort(), ended));
    return { pods, problems, names: () => [...(pods.pods?.values() ?? [])].sort().join(' ') };
  }
  beforeAll(async () => {
    await installed.cluster.addNamespace('fixed');
    await addPod('fixed', 'only');
  });

  test('reads every page, resumes a dropped watch, and lists again after 410 Gone', async ({
    expect,
  }) => {
    const { cluster } = installed;
    await cluster.addNamespace('paged');
    for (const name of 'abcde') await addPod('paged', name);
    // It makes the pages small, cuts events in two, can hold back a watch, and outdates the first list.
    let [gate, open] = [Promise.resolve(), [] as ServerResponse[]];
    const proxy = await startMockServer(async ({ url = '' }, reply) => {
      const asked = new URL(url, cluster.url);
      await gate;
      if (asked.searchParams.has('limit')) asked.searchParams.set('limit', '2');
      if (proxy.requests.length === 2) await cluster.compact();
      try {
        const { statusCode, body } = await request(asked, { dispatcher: cluster.dispatcher });
        if (asked.searchParams.has('watch')) open.push(reply.on('close', () => body.destroy()));
        reply.writeHead(statusCode).flushHeaders();
        for await (const chunk of body) {
          await new Promise((done) => reply.write(chunk.subarray(0, 50), done));
          reply.write(chunk.subarray(50));
        }
        reply.end();
      } catch {
        reply.destroy();
      }
    });
    endings.push(proxy.stop);
    async function whileDropped(change: () => Promise<unknown>) {
      await eventually('a watch', () => open.some((reply) => !reply.closed));
      let release = () => {};
      gate = new Promise((resolve) => (release = resolve));
      for (const reply of open) reply.destroy();
      open = [];
      await change();
      release();
    }
    const pages = () => proxy.requests.filter(({ url }) => url!.includes('limit=')).length;
    const remove = (name: string) => cluster.api('DELETE', `/api/v1/namespaces/paged/pods/${name}`);
    const isLongWatch = () => /timeoutSeconds=\d\d/.test(proxy.requests.at(-1)!.url!);

    const { names, problems } = watch(
      'paged',
      cluster.kubeconfig('proxied', { token: 'SECRET' }, proxy.url),
    );
    await expect.poll(names, SOON).toBe('a b c d e');
    expect(pages()).toBe(2 + 3);

    await eventually('a lasting watch', isLongWatch);
    await whileDropped(() => Promise.all([remove('a'), addPod('paged', 'f')]));
    await expect.poll(names, SOON).toBe('b c d e f');
    expect(pages()).toBe(5);

    await eventually('a lasting watch', isLongWatch);
    await whileDropped(() => remove('b').then(cluster.compact));
    await expect.poll(names, SOON).toBe('c d e f');
    expect(pages()).toBe(5 + 2);
    expect(problems).toEqual([]);
    expect(proxy.requests.filter(({ headers }) => headers.authorization)).toEqual([]);
  });

  test("in a cluster, takes up the account's token when it is rotated", async ({ expect }) => {
    const { cluster, token } = installed;
    rotate('token', 'expired');
    const env = {
      KUBERNETES_SERVICE_HOST: '127.0.0.1',
      KUBERNETES_SERVICE_PORT: `${cluster.port}`,
    };
    const { pods, names } = watch('fixed', undefined, {
      env,
      home: cluster.folder,
      accountFolder: cluster.folder,
    });
    await expect.poll(() => pods.problem, SOON).toMatch(/did not accept the credentials \(401\)/);
    rotate('token', `${token}\n`);
    await expect.poll(names, SOON).toBe('only');
    await expect.poll(() => pods.problem, SOON).toBeNull();
  });

  test('signs in with a client certificate, and with a plugin that is run again after a 401', async ({
    expect,
  }) => {
    const { cluster, token } = installed;
    writeFileSync(
      pathOf('plugin'),
      `#!/bin/sh
      [ -e "$RUNS" ] && token=$1 || token=revoked
      echo "$KUBERNETES_EXEC_INFO" >> "$RUNS"
      echo '{"kind": "ExecCredential", "status": {"token": "'$token'"}}'`,
      { mode: 0o700 },
    );
    const apiVersion = 'client.authentication.k8s.io/v1beta1';
    const env = [{ name: 'RUNS', value: pathOf('runs') }];
    const exec = { apiVersion, command: './plugin', args: [token], env, provideClusterInfo: true };
    const watches = [
      watch('fixed', cluster.admin),
      watch('fixed', cluster.kubeconfig('exec', { exec })),
    ];
    for (const { names } of watches) await expect.poll(names, SOON).toBe('only');
    const runs = readFileSync(pathOf('runs'), 'utf8').trim().split('\n');
    const info = { apiVersion, spec: { interactive: false, cluster: { server: cluster.url } } };
    expect(runs.map((line) => JSON.parse(line))).toMatchObject([info, info]);
  });

  test.runIf(needsPostgres())(
    'one replica of two follows, the other takes over, and a 403 removes nothing',
    async ({ expect }) => {
      const { cluster } = installed;
      const postgres = await startPostgres();
      const url = await postgres.createDatabase();
      await migrate(url);
      const [store, other] = [await openStore(url), await openStore(url)];
      endings.push(() => Promise.all([store, other].map(closeStore)).then(postgres.stop));
      const [open, shut] = ['open', 'shut'];
      await Promise.all([open, shut].map((name) => cluster.addNamespace(name)));
      const [pod] = [await addPod(open, 'a'), await addPod(shut, 'b')];
      const lastState = oomKilled(Date.now() - 60_000, Date.now());
      await cluster.markRunning(pod, '127.0.77.9', { lastState });
      rotate('replica-token', installed.token);
      const kubeconfig = cluster.kubeconfig('replica', { tokenFile: 'replica-token' });
      const declared = declareDiscovery({ kubernetes: { kubeconfig, namespaces: [open, shut] } });
      const shared = {
        secrets: createSecrets('key'),
        log: pino({ level: 'silent' }),
        allowList: [],
      };
      const discovery = await saveDiscovery({ ...shared, store }, declared, true);
      function follow(replica: string, store: Store) {
        const stopping = new AbortController();
        const ended = followCluster({ ...shared, store, replica }, discovery, stopping.signal);
        return { ended, stop: () => (stopping.abort(), ended) };
      }
      const names = async () => (await listTargets(store)).map(({ instance }) => instance);

      const first = follow('first', store);
      await expect.poll(names, SOON).toEqual(['a', 'b']);
      const before = await listTargets(store);
      const killCount = async () =>
        (await listOomKills(store, before[0].serviceId, { limit: 9 })).total;
      await expect.poll(killCount, SOON).toBe(1);
      await follow('second', other).ended;
      await first.stop();
      expect((await findDiscovery(store, discovery.id))?.nextRefreshAt).toBe(0);

      // The second signs in with leave for one namespace only, as the shipped example gives it.
      const [binding] = manifests('examples/one-namespace.yaml');
      Object.assign(binding.subjects[0], { name: 'default', namespace: open });
      await cluster.create(binding, open);
      rotate('replica-token', await cluster.tokenOf(open, 'default'));
      const second = follow('second', other);
      await addPod(open, 'c');
      const fault = async () => (await findDiscovery(store, discovery.id))?.lastError;
      await expect
        .poll(fault, SOON)
        .toMatch(
          new RegExp(`^Leakscope lacks the permission to list pods in the namespace ${shut}\\.`),
        );
      await expect.poll(names, SOON).toEqual(['a', 'b', 'c']);
      await second.stop();
      expect((await listTargets(store)).slice(0, 2)).toEqual(before);
      expect(await killCount()).toBe(1);
    },
  );
}
