import { expect, test } from 'vitest';
import { declareDiscovery } from '@/lib/collect/discovery/declare';
import type { DiscoveryOptions } from '@/lib/collect/discovery/options';
import { listPod } from '@/lib/collect/discovery/pods';
import { parseQuantity, versionOf } from '@/lib/collect/kubernetes/container';
import { podSchema } from '@/lib/collect/kubernetes/pod';
import { container, oomKilled, scraped } from '../../support/pods';

const G = 'profiles.grafana.com/';
const app = container('app', 'app:1', '1Gi', 6060);
const proxy = {
  ...container('proxy', 'proxy:9', '1Mi'),
  ports: [{ name: 'metrics', containerPort: 15020 }],
};

function list(
  parts: { metadata?: object; spec?: object; status?: object },
  options: DiscoveryOptions = {},
  isOneService = false,
) {
  const pod = podSchema.parse({
    metadata: { name: 'p', namespace: 'prod', annotations: scraped(6060), ...parts.metadata },
    spec: { containers: [proxy, app], ...parts.spec },
    status: { phase: 'Running', podIP: '192.0.2.1', ...parts.status },
  });
  return listPod(pod, options, isOneService);
}
const annotated = (annotations: object, spec = {}) => list({ metadata: { annotations }, spec });

test.each([
  [scraped('pprof'), 'http://192.0.2.1:6060'],
  [{ [`${G}goroutine.scrape`]: 'true', [`${G}goroutine.port`]: '81' }, 'http://192.0.2.1:81'],
  [{ [`${G}memory.scrape`]: 'true' }, 'http://192.0.2.1:6060'],
  [{ ...scraped(6060), [`${G}memory.scheme`]: 'https' }, 'https://192.0.2.1:6060'],
  [{ ...scraped(6060), [`${G}memory.path`]: '/debug/pprof/allocs' }, 'http://192.0.2.1:6060'],
  [
    { ...scraped(6060), [`${G}memory.path`]: '/a/debug/pprof/heap?gc=1' },
    'http://192.0.2.1:6060/a',
  ],
  [
    { ...scraped(6060), [`${G}memory.path`]: '/admin/prof/heap' },
    'http://192.0.2.1:6060/admin/prof',
  ],
  [{ ...scraped(6060), [`${G}memory.path`]: '@other/heap' }, 'http://192.0.2.1:6060/@other'],
  [{ [`${G}cpu.scrape`]: 'true', [`${G}cpu.port`]: '6060' }, undefined],
  [{ [`${G}goroutine.scrape`]: 'true', [`${G}memory.scrape`]: 'false' }, undefined],
  [{}, undefined],
])('the annotations %j give %s', (annotations, url) => {
  expect(annotated(annotations).found?.url).toBe(url);
});

test.each([
  [scraped('debug'), /has no port named debug/],
  [{ ...scraped(1), [`${G}memory.port`]: '1@other' }, /memory\.port that is not a port's number/],
  [{ ...scraped(6060), [`${G}memory.container`]: 'ap' }, /no container that .*memory\.container/],
])('the annotations %j are explained', (annotations, problem) => {
  expect(annotated(annotations)).toEqual({ kills: [], problem: expect.stringMatching(problem) });
});

test('only a running pod with an address is polled', () => {
  expect(list({ status: { podIP: 'fd12::1' } }).found?.url).toBe('http://[fd12::1]:6060');
  for (const status of [{ podIP: undefined }, { phase: 'Pending' }, { phase: 'Failed' }]) {
    expect(list({ status })).toEqual({ kills: [] });
  }
  expect(list({ metadata: { deletionTimestamp: '2026-03-02T09:00:00Z' } })).toEqual({ kills: [] });
});

test("a discovery's port is for pods with no annotations, and needs a choice of pods", () => {
  const bare = { metadata: { annotations: {} } };
  expect(list(bare, { port: 6060, prefix: '/x' }).found?.url).toBe('http://192.0.2.1:6060/x');
  expect(list(bare, { kubernetes: { portName: 'pprof' } }).found?.url).toBe(
    'http://192.0.2.1:6060',
  );
  expect(list({}, { port: 81 }).found?.url).toBe('http://192.0.2.1:6060');
  expect(() => declareDiscovery({ kubernetes: {}, port: 6060 })).toThrow(/selector or namespaces/);
});

test('the version, the limit, the metrics page and the kills are those of the Go container', () => {
  const containerStatuses = [
    { name: 'proxy', lastState: oomKilled(1000, 2000) },
    {
      name: 'app',
      lastState: oomKilled(3000, 4000),
      state: { terminated: { reason: 'Error', finishedAt: '2026-03-02T09:00:00Z' } },
    },
  ];
  const annotations = { ...scraped(6060), 'prometheus.io/port': '15020' };
  const { found, kills } = list({ metadata: { annotations }, status: { containerStatuses } });
  expect(found?.options).toEqual({ version: '1', containerLimitBytes: 2 ** 30, namespace: 'prod' });
  expect(kills).toMatchObject([{ startedAt: 3000, at: 4000, limitBytes: 2 ** 30, version: '1' }]);
  expect(annotated(annotations, { containers: [app] }).found?.options?.metricsUrl).toBe(
    ':15020/metrics',
  );
  const sidecar = { containers: [proxy], initContainers: [{ ...app, restartPolicy: 'Always' }] };
  expect(list({ spec: sidecar }).found?.options?.version).toBe('1');
});

test('where no container declares the port, none is guessed', () => {
  const { found, problem } = annotated(scraped(81));
  expect(found?.options).toEqual({ namespace: 'prod' });
  expect(problem).toMatch(/no container declares port 81/);
  for (const key of [`${G}memory.container`, 'kubectl.kubernetes.io/default-container']) {
    expect(annotated({ ...scraped(81), [key]: 'app' }).found?.options?.version).toBe('1');
  }
});

test("the limit is the one in force, or the whole pod's where that is lower", () => {
  const resources = { limits: { memory: '100M' } };
  const resizing = list({ status: { containerStatuses: [{ name: 'app', resources }] } });
  expect(resizing.found?.options?.containerLimitBytes).toBe(1e8);
  expect(list({ spec: { resources } }).found?.options?.containerLimitBytes).toBe(1e8);
});

test('a pod that sends its own profiles, or has ended, still reports its kill', () => {
  const status = {
    phase: 'Failed',
    containerStatuses: [{ name: 'app', state: oomKilled(1000, 2000) }],
  };
  const pod = { metadata: { annotations: {} }, spec: { containers: [app] }, status };
  expect(list(pod)).toMatchObject({ kills: [{ service: 'p.prod', instance: 'p', at: 2000 }] });
  expect(list(pod, {}, true).kills).toEqual([]);
});

test.each([
  ['ReplicaSet', 'web-6d4b', { 'rollouts-pod-template-hash': '6d4b' }, 'web.prod'],
  ['ReplicaSet', 'web-v2', {}, 'web-v2.prod'],
  ['Node', 'n1', {}, 'etcd.prod'],
  ['CloneSet', 'web', {}, 'web.prod'],
])('a pod of the %s %s', (kind, name, labels, service) => {
  const metadata = { name: 'etcd-n1', labels, ownerReferences: [{ kind, name, controller: true }] };
  expect(list({ metadata }).found?.service).toBe(service);
});

test('namespaces and clusters stay apart under any name', () => {
  const annotations = { ...scraped(6060), [`${G}service_name`]: 'shop' };
  expect(
    list({ metadata: { annotations } }, { kubernetes: { cluster: 'eu' } }).found?.service,
  ).toBe('shop.prod.eu');
  expect(list({}, {}, true).found?.instance).toBe('p.prod');
});

test.each([
  ['registry:5000/app:1.10', '', '1.10'],
  ['registry:5000/app', '', undefined],
  ['app:v2@sha256:0123456789abcdef', '', 'v2'],
  ['registry:5000/app@sha256:0123456789abcdef', 'sha256:ff', '0123456789ab'],
  ['app:latest', 'docker-pullable://app@sha256:fedcba9876543210', 'fedcba987654'],
])('the image %s', (image, imageId, version) => {
  expect(versionOf(image, imageId)).toBe(version);
});

test("quantities are read as Kubernetes' documentation gives them", () => {
  const same = ['128974848', '128974848000m', '123Mi', '125952Ki'];
  expect(same.map(parseQuantity)).toEqual(same.map(() => 128_974_848));
  expect(['129e6', '129M', '1.1G', '1.5Gi', '2k', '1E', '1500m'].map(parseQuantity)).toEqual([
    129e6, 129e6, 11e8, 1_610_612_736, 2000, 1e18, 2,
  ]);
  expect(['', '1MB', 'Mi'].map(parseQuantity)).toEqual([NaN, NaN, NaN]);
});
