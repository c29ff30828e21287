import { connect } from 'node:net';
import { afterAll, describe, expect, test } from 'vitest';
import { sendOutbound, type OutboundOptions } from '@/lib/platform/outbound';
import { hasProxy, proxyFor } from '@/lib/platform/outbound/proxy-rules';
import { makeCertificates } from '../support/certificates';
import { mockNetwork } from '../support/mock-network';
import { startMockProxy } from '../support/mock-proxy';
import { startMockServer } from '../support/mock-server';
import { runCli } from '../support/server';
import { recorded } from '../support/snapshots';

describe("the variables, as Go's http.ProxyFromEnvironment answers", () => {
  test.each([
    ['', 'http://localhost:6060', false],
    ['', 'http://127.8.8.8', false],
    ['', 'https://[::1]', false],
    ['', 'http://10.0.0.1', true],
    ['*', 'http://a.test', false],
    ['a.test', 'http://a.test', false],
    ['a.test', 'http://b.a.test', false],
    ['a.test', 'http://ba.test', true],
    ['.a.test', 'http://a.test', true],
    ['*.a.test', 'http://a.test', true],
    ['b.test, *.A.test ,', 'http://b.a.test', false],
    ['b.test a.test', 'http://a.test', true],
    ['a.test:443', 'https://a.test', false],
    ['a.test:443', 'http://a.test', true],
    [':80', 'http://a.test', true],
    ['10.0.0.0/8', 'http://10.2.3.4:6060', false],
    ['10.0.0.0/8', 'http://11.2.3.4', true],
    ['10.0.0.1:6060', 'http://10.0.0.1:6060', false],
    ['10.0.0.1:6060', 'http://10.0.0.1', true],
    ['10.1', 'http://10.0.0.1', true],
    ['0.1', 'http://10.0.0.1', true],
    ['2001:db8::/32', 'http://[2001:db8::5]', false],
    ['2001:db8:0::5', 'http://[2001:db8::5]', false],
    ['[2001:db8::5]:81', 'http://[2001:db8::5]:81', false],
    ['[2001:db8::5]:81', 'http://[2001:db8::5]', true],
    ['bücher.test', 'http://xn--bcher-kva.test', false],
  ])('NO_PROXY=%j, %s: proxied is %s', (NO_PROXY, url, expected) => {
    const environment = { HTTP_PROXY: 'p.test', HTTPS_PROXY: 'p.test', NO_PROXY };
    expect(hasProxy(new URL(url), environment)).toBe(expected);
  });

  test('upper case wins unless it is empty, and each scheme has its own variable', () => {
    const [plain, secure] = [new URL('http://a.test'), new URL('https://a.test')];
    const both = { HTTP_PROXY: 'up.test:1', http_proxy: 'low.test:2' };
    expect(proxyFor(plain, both).href).toBe('http://up.test:1/');
    expect(proxyFor(plain, { ...both, HTTP_PROXY: '' }).href).toBe('http://low.test:2/');
    expect(hasProxy(secure, both)).toBe(false);
    expect(hasProxy(plain, { ...both, no_proxy: 'a.test' })).toBe(false);
  });
});

const certificates = makeCertificates();
const plain = await startMockServer((request, reply) => {
  const to = new URL(request.url!, 'http://mock').searchParams.get('to');
  if (to) reply.writeHead(302, { location: to }).end();
  else request.resume().on('end', () => reply.end('{"snapshots":[{}],"warnings":[]}'));
});
const secure = await startMockServer((_, reply) => reply.end('secret'), certificates.server);
const proxy = await startMockProxy((isTls) => (isTls ? secure : plain).port, 'me:p@ss');
afterAll(() => Promise.all([plain.stop(), secure.stop(), proxy.stop()]));

function setUp(variables: Record<string, string> = {}, more: Partial<OutboundOptions> = {}) {
  const { network } = mockNetwork(plain.port, {
    'proxy.test': ['192.0.2.100'],
    'a.test': ['192.0.2.1'],
    'pod.test': ['10.1.2.3'],
    'self.test': ['127.0.0.1'],
    'inner.test': ['169.254.169.254'],
    'mixed.test': ['192.0.2.3', 'fe80::1'],
  });
  const url = 'http://me:p%40ss@proxy.test:3128';
  const dialled: string[] = [];
  network.environment = { HTTP_PROXY: url, https_proxy: url, ...variables };
  network.dial = ({ host }) => {
    dialled.push(host);
    return connect(host === 'proxy.test' ? proxy.port : plain.port, '127.0.0.1');
  };
  const options = { allowList: [], network, tls: { ca: certificates.ca }, ...more };
  return { dialled, send: (url: string) => sendOutbound(options, { url, maxBytes: 1000 }) };
}

describe('through a proxy', () => {
  test('plain HTTP is relayed by its whole URL', async () => {
    const reply = await setUp().send('http://user:word@a.test:81/x?y=1');
    expect(reply.status).toBe(200);
    expect(proxy.requests.at(-1)!.url).toBe('http://a.test:81/x?y=1');
    expect(proxy.requests.at(-1)!.headers.connection).toBe('close');
    const sent = { host: 'a.test:81', authorization: `Basic ${btoa('user:word')}` };
    expect(plain.requests.at(-1)!.headers).toMatchObject(sent);
  });

  test('TLS is tunnelled and verified, to a name that only the proxy knows', async () => {
    const { send } = setUp();
    expect(String((await send('https://user:word@app.test/x')).body)).toBe('secret');
    expect(proxy.requests.at(-1)).toMatchObject({ method: 'CONNECT', url: 'app.test:443' });
    expect(proxy.requests.at(-1)!.headers.authorization).toBeUndefined();
    expect(secure.requests.at(-1)!.headers['proxy-authorization']).toBeUndefined();
    await expect(send('https://a.test/')).rejects.toThrow('certificate for another name');
  });

  test('a pinned address is what the proxy is asked for', async () => {
    await setUp({}, { pin: { host: 'app.test', address: '2001:db8::7' } }).send('https://app.test');
    expect(proxy.requests.at(-1)!.url).toBe('[2001:db8::7]:443');
  });

  test.each([
    [{}, {}, 'pod.test', 'proxy.test'],
    [{}, {}, 'self.test', 'self.test'],
    [{}, { isNearby: true }, 'pod.test', 'pod.test'],
    [{}, { isNearby: true }, '100.64.0.9', '100.64.0.9'],
    [{}, { isNearby: true }, 'a.test', 'proxy.test'],
    [{ LEAKSCOPE_PROXY_PRIVATE: 'true' }, { isNearby: true }, 'pod.test', 'proxy.test'],
    [{ HTTP_PROXY: 'socks5://proxy.test' }, { isNearby: true }, 'pod.test', 'pod.test'],
    [{ NO_PROXY: 'a.test' }, {}, 'a.test', 'a.test'],
  ])('with %j and %j, %s is reached by way of %s', async (variables, options, host, first) => {
    const { send, dialled } = setUp(variables, options);
    await send(`http://${host}/`);
    expect(dialled).toEqual([first]);
  });

  test.each([
    ['http://inner.test/', [], 'forbidden'],
    ['https://mixed.test/', [], 'forbidden'],
    ['http://metadata.google.internal./', [], 'forbidden'],
    ['http://a.test/', ['b.test'], 'not-allowed'],
    ['https://app.test/', ['0.0.0.0/0'], 'not-allowed'],
  ])('the guard refuses %s (allowing %j) before any connection', async (url, allowList, reason) => {
    const { send, dialled } = setUp({}, { allowList });
    await expect(send(url)).rejects.toMatchObject({ reason });
    expect(dialled).toEqual([]);
  });

  test('a redirect is guarded too, and the allow-list need not name the proxy', async () => {
    const { send } = setUp({}, { allowList: ['*.test'] });
    const sending = send('http://a.test/?to=http://inner.test/');
    await expect(sending).rejects.toMatchObject({ reason: 'forbidden' });
    expect(proxy.requests.at(-1)!.headers.host).toBe('a.test');
  });

  test.each([
    ['http://me:WRONG@proxy.test', /^The proxy proxy.test answered 407 Proxy Authentication/],
    ['http://me:WRONG@gone.test', /^The proxy gone.test was not found in DNS/],
    ['socks5://me:WRONG@proxy.test', /^HTTPS?_PROXY must be an http or https URL/],
  ])('a failure of %s names the proxy, and no password', async (url, message) => {
    const { send } = setUp({ HTTP_PROXY: url, HTTPS_PROXY: url });
    for (const scheme of ['http', 'https']) {
      const error = await send(`${scheme}://a.test/`).catch((error) => error);
      expect(error.message).toMatch(message);
      expect(error.message).not.toMatch(/WRONG|FOREIGN/);
    }
  });

  test('leakscope push uses it', async () => {
    const env = {
      HTTP_PROXY: `me:p%40ss@127.0.0.1:${proxy.port}`,
      NO_PROXY: 'other.test',
      NODE_OPTIONS: `--import=${new URL('../support/no-dns.mjs', import.meta.url)}`,
    };
    const to = ['--url', 'http://tools.test/leakscope', '--service', 'api', '--json'];
    const { status } = await runCli(['push', recorded('heap-leak', 'heap')[0], ...to], { env });
    expect(status).toBe(0);
    expect(proxy.requests.at(-1)!.url).toContain('http://tools.test/leakscope/api/v1/profiles?');
  });
});
