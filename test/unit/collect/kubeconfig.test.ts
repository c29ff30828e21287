import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { PodClient } from '@/lib/collect/kubernetes/client';
import { runPlugin } from '@/lib/collect/kubernetes/exec-plugin';
import { findCluster } from '@/lib/collect/kubernetes/find-cluster';
import { makeCertificates } from '../../support/certificates';
import { startMockServer } from '../../support/mock-server';
import { scratchDir } from '../../support/server';

const { signal } = new AbortController();

function machine(files: Record<string, string>) {
  const home = scratchDir();
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(dirname(join(home, name)), { recursive: true });
    writeFileSync(join(home, name), text);
  }
  const find = (context?: string, listed: string[] = []) => {
    const env = { KUBECONFIG: listed.map((name) => join(home, name)).join(':') };
    return findCluster({ context }, { env, home, accountFolder: home });
  };
  return { home, find };
}

const withUser = (user: string, cluster = '') => `current-context: c
contexts: [{ name: c, context: { cluster: k, user: u } }]
clusters: [{ name: k, cluster: { server: "https://k.test", ${cluster} } }]
users: [{ name: u, user: { ${user} } }]`;

test('files merge as for kubectl: the first to set a name wins, and paths follow their own file', async () => {
  const { find } = machine({
    'a/config': `current-context: dev
contexts: [{ name: dev, context: { cluster: k, user: u } }]
clusters: [{ name: k, cluster: { server: "first.test:6443", certificate-authority-data: ${btoa('CA')} } }]
users: null`,
    'b/config': withUser('tokenFile: token, token: stale, client-certificate: ../b/crt'),
    'b/token': '0123\n',
    'b/crt': 'CERT',
  });
  const listed = ['missing', 'a/config', 'b/config'];
  const cluster = {
    server: 'https://first.test:6443',
    token: '0123',
    tls: { ca: 'CA', cert: 'CERT' },
  };
  expect(await find(undefined, listed)).toMatchObject({ context: 'dev', ...cluster });
  expect(await find('c', listed)).toMatchObject({ context: 'c', ...cluster });
  await expect(find('prod', listed)).rejects.toThrow(
    'no context "prod". Its contexts are: dev, c.',
  );
  await expect(find()).rejects.toThrow(/no kubeconfig at .*\.kube.config\. Set KUBECONFIG/);
});

test.each([
  [withUser('auth-provider: { name: gcp }'), /uses auth-provider/],
  [withUser('token: t, as: viewer'), /uses as,/],
  [withUser('', 'proxy-url: "socks5://p.test"'), /uses proxy-url.*HTTPS_PROXY/],
  [
    withUser('exec: { args: [SECRET] }'),
    /not a kubeconfig: check users\.0\.user\.exec(?!.*SECRET)/,
  ],
  [withUser('token: "SECRET'), /not valid YAML(?!.*SECRET)/],
  [withUser('client-key: gone.key'), /Cannot read .*gone\.key/],
  ['', /no context chosen/],
])('a kubeconfig that cannot be followed says why: %#', async (text, cause) => {
  await expect(machine({ '.kube/config': text }).find()).rejects.toThrow(cause);
});

const plugin = (command: string, ...args: string[]) => ({
  apiVersion: 'v1',
  command,
  args,
  env: {},
  wantsCluster: false,
  needsTerminal: false,
});

test.each([
  [plugin('no-such-plugin'), /no-such-plugin is not installed/],
  [plugin('sh', '-c', 'echo SECRET; exit 3'), /^(?!.*SECRET).* failed \(3\)/],
  [plugin('echo', 'SECRET'), /^(?!.*SECRET).*printed no ExecCredential/],
])("a plugin's failure is named, and its output is not quoted: %#", async (one, cause) => {
  await expect(runPlugin(one, { server: '', tls: {} }, signal)).rejects.toThrow(cause);
});

test("a plugin's certificate is used until it expires, and inline keys are read", async () => {
  const { ca, server, client } = makeCertificates();
  const api = await startMockServer((_, reply) => reply.end('pods'), {
    ...server,
    ca,
    requestCert: true,
  });
  onTestFinished(api.stop);
  const cluster = `certificate-authority-data: ${btoa(ca)}, tls-server-name: app.test`;
  const config = (user: string) => withUser(user, cluster).replace('https://k.test', api.url);
  const { home, find } = machine({
    inline: config(
      `client-certificate-data: ${btoa(client.cert)}, client-key-data: ${btoa(client.key)}`,
    ),
  });
  const clientOf = (name: string) => new PodClient(() => find(undefined, [name]), [], signal);
  const get = async (pods: PodClient) => String(await pods.get({ query: {}, maxBytes: 99 }));
  expect(await get(clientOf('inline'))).toBe('pods');

  const [runs, output] = [join(home, 'runs'), join(home, 'output')];
  const exec = {
    apiVersion: 'v1',
    command: 'sh',
    args: ['-c', `printf x >> ${runs}; cat ${output}`],
  };
  writeFileSync(join(home, 'exec'), config(`exec: ${JSON.stringify(exec)}`));
  const pods = clientOf('exec');
  for (const expirationTimestamp of ['2020-01-01T00:00:00Z', '2999-01-01T00:00:00Z']) {
    const status = {
      clientCertificateData: client.cert,
      clientKeyData: client.key,
      expirationTimestamp,
    };
    writeFileSync(output, JSON.stringify({ status }));
    expect(await get(pods)).toBe('pods');
  }
  await get(pods);
  expect(readFileSync(runs, 'utf8')).toBe('xx');
});
