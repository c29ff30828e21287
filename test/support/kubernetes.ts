import { execFileSync, spawn, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { createServer, type AddressInfo } from 'node:net';
import { join } from 'node:path';
import { Agent, request } from 'undici';
import { parseAllDocuments } from 'yaml';
import type { Pod } from '@/lib/collect/kubernetes/pod';
import { needsCommand, projectRoot } from './needs';
import { eventually, scratchDir } from './server';

interface KubernetesObject {
  apiVersion: string;
  kind: string;
  metadata: { name: string; namespace?: string; labels?: object };
  spec?: object;
}

export type TestCluster = Awaited<ReturnType<typeof startCluster>>;

export function needsKubernetes() {
  return ['etcd', 'kube-apiserver', 'kube-controller-manager'].map(needsCommand).every(Boolean);
}

export function manifests(path: string) {
  const text = readFileSync(join(projectRoot, 'deploy', path), 'utf8');
  return parseAllDocuments(text).map((document) => document.toJS());
}

async function freePorts(count: number) {
  const servers = Array.from({ length: count }, () => createServer().listen(0, '127.0.0.1'));
  await Promise.all(servers.map((server) => once(server, 'listening')));
  const ports = servers.map((server) => (server.address() as AddressInfo).port);
  await Promise.all(servers.map((server) => once(server.close(), 'close')));
  return ports;
}

/** Writes ca.crt, server.crt and admin.crt, each with its key. */
function makeKeys(cwd: string) {
  function make(name: string, subject: string, ...more: string[]) {
    const key = ['-newkey', 'ec', '-pkeyopt', 'ec_paramgen_curve:P-256', '-nodes'];
    const files = ['-keyout', `${name}.key`, '-out', `${name}.crt`, '-subj', subject];
    execFileSync('openssl', ['req', '-x509', ...key, ...files, ...more], { cwd, stdio: 'pipe' });
  }
  const signed = ['-CA', 'ca.crt', '-CAkey', 'ca.key'];
  make('ca', '/CN=ca');
  make('server', '/CN=server', ...signed, '-addext', 'subjectAltName=IP:127.0.0.1');
  make('admin', '/CN=admin/O=system:masters', ...signed);
}

/** The real etcd, API server and controllers, on loopback. There is no scheduler and no kubelet. */
export async function startCluster() {
  const folder = scratchDir();
  const read = (name: string) => readFileSync(join(folder, name), 'utf8');
  makeKeys(folder);
  const [port, etcdPort, peerPort] = await freePorts(3);
  const [url, etcd, peer] = [`https://127.0.0.1:${port}`, etcdPort, peerPort].map((one) =>
    typeof one === 'number' ? `http://127.0.0.1:${one}` : one,
  );

  const children: ChildProcess[] = [];
  const stop = () => children.forEach((child) => child.kill('SIGKILL'));
  process.on('exit', stop);
  let failure = '';
  function run(command: string, flags: Record<string, string | number | boolean>) {
    const args = Object.entries(flags).map(([name, value]) => `--${name}=${value}`);
    const env = { PATH: process.env.PATH, GOGC: '400' } as unknown as NodeJS.ProcessEnv;
    const child = spawn(command, args, { cwd: folder, env, stdio: ['ignore', 'ignore', 'pipe'] });
    let log = '';
    child.stderr.on('data', (chunk) => (log = (log + chunk).slice(-2000)));
    child.on('close', () => (failure ||= `${command} ended:\n${log}`));
    children.push(child);
  }
  run('etcd', {
    'data-dir': 'etcd',
    'listen-client-urls': etcd,
    'advertise-client-urls': etcd,
    'listen-peer-urls': peer,
    'initial-advertise-peer-urls': peer,
    'initial-cluster': `default=${peer}`,
    'heartbeat-interval': 10,
    'election-timeout': 100,
    'unsafe-no-fsync': true,
  });
  run('kube-apiserver', {
    'etcd-servers': etcd,
    // Its cache would go on serving the versions that etcd has dropped.
    'watch-cache': false,
    'bind-address': '127.0.0.1',
    'advertise-address': '127.0.0.1',
    'endpoint-reconciler-type': 'none',
    'secure-port': port,
    'tls-cert-file': 'server.crt',
    'tls-private-key-file': 'server.key',
    'client-ca-file': 'ca.crt',
    'authorization-mode': 'RBAC',
    'service-account-issuer': url,
    'service-account-key-file': 'server.crt',
    'service-account-signing-key-file': 'server.key',
    'service-cluster-ip-range': '192.0.2.0/24',
  });

  const dispatcher = new Agent({
    connect: { ca: read('ca.crt'), cert: read('admin.crt'), key: read('admin.key') },
  });
  /** As the cluster's admin. A PATCH is a merge patch. */
  async function api(method: string, path: string, body?: unknown) {
    const type = method === 'PATCH' ? 'application/merge-patch+json' : 'application/json';
    const options = { method, dispatcher, headers: { 'content-type': type } };
    const reply = await request(url + path, { ...options, body: JSON.stringify(body) });
    const text = await reply.body.text();
    if (reply.statusCode >= 300) throw new Error(`${method} ${path}: ${reply.statusCode} ${text}`);
    return { json: text.startsWith('{') && JSON.parse(text), warning: reply.headers.warning };
  }
  await eventually('the API server', () => {
    if (failure) throw new Error(failure);
    return api('GET', '/readyz').catch(() => null);
  });

  /** Writes a kubeconfig into the cluster's folder, and gives its path. */
  function kubeconfig(name: string, user: object, server = url) {
    const config = {
      apiVersion: 'v1',
      kind: 'Config',
      'current-context': 'test',
      contexts: [{ name: 'test', context: { cluster: 'test', user: 'test' } }],
      clusters: [{ name: 'test', cluster: { server, 'certificate-authority': 'ca.crt' } }],
      users: [{ name: 'test', user }],
    };
    writeFileSync(join(folder, name), JSON.stringify(config));
    return join(folder, name);
  }
  const admin = kubeconfig('admin', {
    'client-certificate': 'admin.crt',
    'client-key': 'admin.key',
  });
  run('kube-controller-manager', {
    kubeconfig: admin,
    'secure-port': 0,
    'leader-elect': false,
    'kube-api-qps': 500,
    'kube-api-burst': 500,
    controllers: 'deployment,replicaset,statefulset,daemonset,cronjob,job,serviceaccount',
  });

  /** Refuses a field that the schema lacks, as `kubectl apply` does. */
  function create(object: KubernetesObject, namespace = object.metadata.namespace) {
    const group = object.apiVersion === 'v1' ? '/api/v1' : `/apis/${object.apiVersion}`;
    const within = namespace ? `/namespaces/${namespace}` : '';
    const path = `${group}${within}/${object.kind.toLowerCase()}s?fieldValidation=Strict`;
    return api('POST', path, object);
  }

  return {
    url,
    port,
    folder,
    admin,
    dispatcher,
    api,
    create,
    kubeconfig,
    stop,
    /** Makes every version so far too old to go on from. */
    async compact() {
      const post = (path: string, body: object) =>
        fetch(`${etcd}/v3/kv/${path}`, { method: 'POST', body: JSON.stringify(body) });
      await post('put', { key: btoa('filler') });
      const { header } = await (await post('put', { key: btoa('filler') })).json();
      await post('compaction', { revision: header.revision, physical: true });
    },
    async addNamespace(name: string, labels = {}) {
      await create({ apiVersion: 'v1', kind: 'Namespace', metadata: { name, labels } });
      await eventually(`the account of ${name}`, () => {
        if (failure) throw new Error(failure);
        return api('GET', `/api/v1/namespaces/${name}/serviceaccounts/default`).catch(() => null);
      });
    },
    async tokenOf(namespace: string, account: string): Promise<string> {
      const path = `/api/v1/namespaces/${namespace}/serviceaccounts/${account}/token`;
      return (await api('POST', path, { spec: {} })).json.status.token;
    },
    async pods(namespace: string): Promise<Pod[]> {
      return (await api('GET', `/api/v1/namespaces/${namespace}/pods`)).json.items;
    },
    /** Does what a kubelet does when a pod has started. `container` adds to the first one's status. */
    async markRunning({ metadata, spec }: Pod, podIP: string, container = {}) {
      const containerStatuses = spec.containers.map(({ name, image }, index) => ({
        ...{ name, image, imageID: '', ready: true, restartCount: 0 },
        state: { running: { startedAt: new Date().toISOString() } },
        ...(index === 0 && container),
      }));
      const conditions = [{ type: 'Ready', status: 'True' }];
      const status = {
        phase: 'Running',
        podIP,
        podIPs: [{ ip: podIP }],
        conditions,
        containerStatuses,
      };
      const path = `/api/v1/namespaces/${metadata.namespace}/pods/${metadata.name}/status`;
      await api('PATCH', path, { status });
    },
  };
}
