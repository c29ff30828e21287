import { afterAll, describe, expect, test } from 'vitest';
import { Outbound, sendOutbound, type OutboundRequest } from '@/lib/platform/outbound';
import { mockNetwork } from '../../support/mock-network';
import { startMockServer } from '../../support/mock-server';

const server = await startMockServer((request, reply) => {
  const { pathname, searchParams } = new URL(request.url!, 'http://mock');
  const to = searchParams.get('to');
  if (to) reply.writeHead(Number(searchParams.get('status') ?? 302), { location: to }).end();
  else if (pathname === '/loop') reply.writeHead(302, { location: '/loop' }).end();
  else if (pathname === '/fails') reply.writeHead(500).end('FOREIGN');
  else if (pathname === '/garbage') request.socket.end('FOREIGN\r\n\r\n');
  else if (pathname === '/drips') reply.write('x'.repeat(600));
  else if (pathname === '/cut') reply.write('FOREIGN', () => reply.destroy());
  else if (pathname !== '/hangs') reply.end('hello');
});
afterAll(() => server.stop());

function setUp(allowList: string[] = []) {
  const mock = mockNetwork(server.port, {
    'a.test': ['192.0.2.1'],
    'b.test': ['192.0.2.2'],
    'inner.test': ['169.254.169.254'],
    'mixed.test': ['fe80::1', '192.0.2.3'],
  });
  const options = { allowList, network: mock.network };
  const send = (url: string, rest: Partial<OutboundRequest> = {}) =>
    sendOutbound(options, { url, maxBytes: 1000, ...rest });
  return { ...mock, options, send };
}

const redirect = (to: string, status = 302) =>
  `http://a.test/?status=${status}&to=${encodeURIComponent(to)}`;

describe('the guard', () => {
  test.each([
    'http://169.254.169.254/',
    'http://2852039166/',
    'http://0xa9.0xfe.0xa9.0xfe/',
    'http://[::ffff:169.254.169.254]/',
    'https://[fd00:ec2::254]/',
    'http://inner.test/',
  ])('never dials %s, directly or after a redirect', async (url) => {
    const { send, dials } = setUp();
    await expect(send(url)).rejects.toMatchObject({ reason: 'forbidden' });
    await expect(send(redirect(url))).rejects.toMatchObject({ reason: 'forbidden' });
    expect(dials.map(({ host }) => host)).toEqual(['a.test']);
  });

  test('dials only the addresses that it passed', async () => {
    const { send, dials } = setUp();
    expect(String((await send('http://mixed.test:81/')).body)).toBe('hello');
    expect(dials).toEqual([{ host: 'mixed.test', port: 81, addresses: ['192.0.2.3'] }]);
  });

  test('checks a pinned address', async () => {
    const { options, dials } = setUp();
    const pin = { host: 'a.test', address: '169.254.1.1' };
    const sent = sendOutbound({ ...options, pin }, { url: 'http://a.test/' });
    await expect(sent).rejects.toMatchObject({ reason: 'forbidden' });
    expect(dials).toEqual([]);
  });

  test('holds a redirect to the allow-list', async () => {
    const sent = setUp(['a.test']).send(redirect('http://b.test/'));
    await expect(sent).rejects.toMatchObject({ reason: 'not-allowed' });
  });

  test('takes only http and https', async () => {
    const { send } = setUp();
    await expect(send('ftp://a.test/')).rejects.toMatchObject({ reason: 'bad-url' });
    await expect(send(redirect('ftp://a.test/'))).rejects.toMatchObject({ reason: 'redirect' });
  });
});

describe('redirects', () => {
  const headers = { authorization: 'Bearer s', 'x-key': 's' };

  test('keep credentials within the origin', async () => {
    await setUp().send(redirect('/next'), { headers });
    expect(server.requests.at(-1)).toMatchObject({ url: '/next', headers });
  });

  test.each(['http://b.test/', 'http://a.test:81/'])('drop them on the way to %s', async (to) => {
    await setUp().send(redirect(to), { headers });
    const names = Object.keys(server.requests.at(-1)!.headers);
    expect(names.sort()).toEqual(['connection', 'host', 'user-agent']);
  });

  test('can be left unfollowed', async () => {
    expect((await setUp().send(redirect('/next'), { followRedirects: false })).status).toBe(302);
  });

  test('never turn a POST into a GET', async () => {
    const post = { method: 'POST', body: '{}' } as const;
    expect((await setUp().send(redirect('/next'), post)).status).toBe(302);
    expect((await setUp().send(redirect('/next', 307), post)).status).toBe(200);
    expect(server.requests.at(-1)).toMatchObject({ url: '/next', method: 'POST' });
  });
});

test("a URL's user and password become Basic credentials", async () => {
  await setUp().send('http://me:p%40ss%@a.test/');
  expect(server.requests.at(-1)!.headers.authorization).toBe(`Basic ${btoa('me:p@ss%')}`);
});

test("a failure's body is not read", async () => {
  const { status, body } = await setUp().send('http://a.test/fails');
  expect([status, body.length]).toEqual([500, 0]);
});

test.each([
  ['a.test/hangs', 'timeout', { timeoutMs: 100 }],
  ['a.test/drips', 'timeout', { timeoutMs: 100 }],
  ['a.test/drips', 'too-large', { maxBytes: 500 }],
  ['a.test/', 'too-large', { maxBytes: 4 }],
  ['a.test/garbage', 'not-http', {}],
  ['a.test/cut', 'closed', {}],
  ['a.test/loop', 'redirect', {}],
  ['unknown.test/', 'dns', {}],
])('%s fails as %s, quoting neither the reply nor the URL', async (path, reason, rest) => {
  const error = await setUp()
    .send(`http://me:SECRET@${path}?key=SECRET`, rest)
    .catch((failure) => failure);
  expect(error.reason).toBe(reason);
  expect(error.message).not.toMatch(/SECRET|FOREIGN/);
});

test('a lookup that hangs times out', async () => {
  const { network } = setUp();
  const options = {
    allowList: [],
    network: { ...network, resolve: () => new Promise<never>(() => {}) },
  };
  const sent = sendOutbound(options, { url: 'http://a.test/', timeoutMs: 50 });
  await expect(sent).rejects.toMatchObject({ reason: 'timeout' });
});

test('requests in a row share a connection, and go on after a time-out', async () => {
  const { options, dials } = setUp();
  const outbound = new Outbound(options);
  const hello = { url: 'http://a.test/', maxBytes: 10 };
  await outbound.send(hello);
  await outbound.send(hello);
  expect(dials).toHaveLength(1);
  await expect(outbound.send({ url: 'http://a.test/hangs', timeoutMs: 50 })).rejects.toThrow();
  expect((await outbound.send(hello)).status).toBe(200);
  outbound.close();
});
