import { describe, expect, it } from 'vitest';
import { checkOrigin } from '@/lib/platform/access/origin';
import { clientAddress, PEER_HEADER } from '@/lib/platform/access/peer';
import { BodyBudget } from '@/lib/platform/body';
import { readConfig } from '@/lib/platform/config';
import { createSecrets } from '@/lib/platform/secrets';

describe('checkOrigin', () => {
  const local = readConfig({}, {});
  const proxied = readConfig({ LEAKSCOPE_PUBLIC_URL: 'https://leaks.example.com' }, {});
  const check = (config: typeof local, method: string, headers: object) => () =>
    checkOrigin(config, method, new Headers({ host: '127.0.0.1:7060', ...headers }));
  const link = { 'sec-fetch-site': 'cross-site', 'sec-fetch-dest': 'document' };

  it.each([
    [local, 'POST', {}],
    [local, 'POST', { host: 'localhost:9000', origin: 'http://localhost:9000' }],
    [local, 'GET', { host: '[::1]:7060' }],
    [local, 'GET', link],
    [proxied, 'POST', { origin: 'https://leaks.example.com', 'sec-fetch-site': 'same-origin' }],
  ])('admits case %#', (config, method, headers) => {
    expect(check(config, method, headers)).not.toThrow();
  });

  it.each([
    [local, 'GET', { host: 'rebound.example.com:7060' }],
    [local, 'POST', { origin: 'http://127.0.0.1:3000' }],
    [local, 'POST', { origin: 'null' }],
    [local, 'GET', { 'sec-fetch-site': 'same-site', 'sec-fetch-dest': 'script' }],
    [local, 'POST', link],
    [proxied, 'POST', { origin: 'https://other.example.com' }],
    [proxied, 'POST', { host: '[', origin: 'null' }],
  ])('refuses case %#', (config, method, headers) => {
    expect(check(config, method, headers)).toThrow(/origin|localhost/);
  });
});

it('believes forwarded addresses only from trusted proxies', () => {
  const from = (peer: string) =>
    clientAddress(
      new Headers({ [PEER_HEADER]: peer, 'x-forwarded-for': '192.0.2.1, 192.0.2.2, 10.0.0.2' }),
      ['10.0.0.0/8'],
    );
  expect(from('::ffff:10.0.0.1')).toBe('192.0.2.2');
  expect(from('198.51.100.1')).toBe('198.51.100.1');
});

it('opens a sealed secret only unchanged and with its key', () => {
  const secrets = createSecrets('a'.repeat(32));
  const sealed = secrets.seal('hunter2 ✓');
  expect(secrets.open(sealed)).toBe('hunter2 ✓');
  expect(secrets.seal('hunter2 ✓')).not.toBe(sealed);
  expect(() => secrets.open(`${sealed}AAAA`)).toThrow('another key');
  expect(() => createSecrets('b'.repeat(32)).open(sealed)).toThrow('another key');
});

it('refuses a body while others fill the budget, and takes it afterwards', async () => {
  const budget = new BodyBudget(100);
  const limit = { bytes: 500, error: () => new Error('too large') as never };
  const send = (size: number, use = async (body: Uint8Array) => body.length) =>
    budget.with(
      new Request('http://localhost', { method: 'POST', body: new Uint8Array(size) }),
      limit,
      use,
    );
  await send(80, async () => {
    await expect(send(30)).rejects.toMatchObject({ code: 'overloaded' });
    return send(20);
  });
  expect(await send(400)).toBe(400);
  await expect(send(501)).rejects.toThrow('too large');
});
