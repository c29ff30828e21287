import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Webhook } from 'standardwebhooks';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { alertOf, alertOnAnyLeak, heapLeak, uploadLeak } from '../support/fresh-leak';
import { startReceiver, WEBHOOK_SECRET, type Receiver } from '../support/receiver';
import { eventually, startServer, type Server } from '../support/server';

let server: Server;
let pager: Receiver;

async function create(path: string, body: object) {
  const { status, json } = await server.api('POST', `/api/v1/${path}`, body);
  expect([status, json.error]).toEqual([201, undefined]);
  return json;
}
const heard = (service: string) =>
  pager.accepted().filter(({ alert }) => alert.service === service);
const word = (service: string, index: number) =>
  eventually(`message ${index} on ${service}`, () => heard(service)[index]);

beforeAll(async () => {
  [server, pager] = await Promise.all([startServer(), startReceiver()]);
  await create('channels', pager.webhook);
});
afterAll(() => Promise.all([server.stop('SIGKILL'), pager.stop()]));

describe('an uploaded leak', () => {
  test('alerts when it is fresh and not when it is old, past a channel that hangs', async () => {
    const hung = await startReceiver();
    hung.answer = () => 'hang';
    const { id } = await create('channels', { type: 'slack', name: 'Hung', url: hung.url });
    expect((await uploadLeak(server, 'old', Date.now() - 86_400_000)).verdict).toBe('leak');
    await uploadLeak(server, 'fresh');
    for (const service of ['old', 'fresh']) await alertOnAnyLeak(server, service);

    const { file, line } = heapLeak.site;
    expect((await word('fresh', 0)).alert).toMatchObject({ site: { file, line } });
    const [{ body, headers }] = pager.posts;
    expect(
      new Webhook(WEBHOOK_SECRET).verify(body, headers as Record<string, string>),
    ).toBeTruthy();
    await eventually('the attempt that hangs', () => hung.posts[0]);
    const { deliveries } = await server.get('/api/v1/alerts/deliveries?status=pending');
    expect(deliveries).toContainEqual(expect.objectContaining({ channel: 'Hung', attempts: 0 }));
    expect((await server.get('/api/v1/alerts?service=old&status=')).alerts).toEqual([]);
    await hung.stop();
    await server.api('DELETE', `/api/v1/channels/${id}`);
  });

  test('escalates when a limit is near, once its silence has run out', async () => {
    const { id } = await alertOf(server, 'fresh');
    const { expiresAt } = await create('alerts/silences', { alertId: id, durationSeconds: 3 });
    expect((await server.get(`/api/v1/alerts/${id}`)).silencedUntil).toBe(expiresAt);
    await server.api('PATCH', '/api/v1/services/fresh', { memoryLimitBytes: 100 * 2 ** 20 });
    expect(await word('fresh', 1)).toMatchObject({ event: 'escalated', alert: { id } });
    expect(pager.posts.at(-1)!.at).toBeGreaterThanOrEqual(Date.parse(expiresAt));
    expect((await server.get('/api/v1/alerts/silences')).silences).toEqual([]);
  });

  test('shows in /metrics', async () => {
    const [{ key, ratePerHour, site }] = (await server.get('/api/v1/services/fresh/findings'))
      .findings;
    const { bytes, headers } = await server.api('GET', '/metrics');
    expect(headers.get('content-type')).toBe('text/plain; version=0.0.4; charset=utf-8');
    const labels = `service="fresh",key="${key}",kind="heap",function="${site.function}"`;
    expect(bytes.toString().split('\n')).toEqual(
      expect.arrayContaining([
        'leakscope_database_up 1',
        'leakscope_findings{service="fresh",verdict="leak"} 1',
        'leakscope_service_verdict{service="fresh",verdict="healthy"} 0',
        `leakscope_finding_growth_bytes_per_second{${labels}} ${ratePerHour / 3600}`,
        'leakscope_alerts{service="fresh",rule="leak",status="firing",severity="critical",silenced="false"} 1',
        expect.stringMatching(/^leakscope_channel_up\{channel="Pager".* 1$/),
        expect.stringMatching(/^process_resident_memory_bytes \d+$/),
      ]),
    );
  });

  test('resolves when it is marked expected', async () => {
    const { key } = await alertOf(server, 'fresh');
    await server.api('PATCH', `/api/v1/services/fresh/findings/${key}`, { expected: true });
    expect((await word('fresh', 2)).alert).toMatchObject({ resolution: 'expected' });
    const future = new Date(Date.now() + 60_000).toISOString();
    expect((await server.get(`/api/v1/alerts?from=${future}`)).alerts).toEqual([]);
  });
});

describe('rules', () => {
  test('a threshold fires on stored data, pins snapshots, and resolves with its rule', async () => {
    const rule = { type: 'heap_bytes', threshold: 2 ** 20, holdSeconds: 600, severity: 'critical' };
    const { id } = await create('services/fresh/rules', rule);
    const { alert } = await word('fresh', 3);
    expect(alert).toMatchObject({ title: 'Heap over 1 MiB', severity: 'critical', ruleId: id });
    const path = `/api/v1/investigations/${alert.id}`;
    const opened = await eventually('it', async () => (await server.api('GET', path)).json.views);
    expect(opened).toMatchObject([{ pinned: 2 }]);
    await server.api('DELETE', `/api/v1/services/fresh/rules/${id}`);
    expect((await word('fresh', 4)).alert).toMatchObject({ resolution: 'rule-changed' });
  });

  test('a target that is down alerts', async () => {
    const ended = await startReceiver();
    await ended.stop();
    await create('targets', { service: 'down', url: ended.url, intervalSeconds: 1 });
    await create('services/down/rules', { type: 'target_down', holdSeconds: 1 });
    expect((await word('down', 0)).alert.summary).toMatch(/refused the connection/);
    const metrics = (await server.api('GET', '/metrics')).bytes.toString();
    expect(metrics).toMatch(/^leakscope_target_up\{service="down",target="127.0.0.1:\d+"\} 0$/m);
  });

  test.each([
    ['POST', '', { type: 'rss_bytes' }, 400, /threshold: must be above 0/],
    ['POST', '', { type: 'leak', threshold: 1 }, 400, /one rule of type "leak"/],
    ['PUT', '/leak', { type: 'target_down' }, 400, /one rule of type "leak"/],
    ['PUT', '/unknown', { type: 'target_down' }, 404, /no such rule/],
    ['DELETE', '/leak', undefined, 409, /Turn it off/],
  ])('%s rules%s with %j is refused', async (method, rest, body, status, message) => {
    const reply = await server.api(method, `/api/v1/services/old/rules${rest}`, body);
    expect([reply.status, reply.json.error.message]).toEqual([
      status,
      expect.stringMatching(message),
    ]);
  });
});

describe('channels', () => {
  const tryOut = async (id: string) =>
    (await server.api('POST', `/api/v1/channels/${id}/test`)).json;
  const quiet = { name: 'Quiet', services: ['nothing'] };

  test("neither a URL, a credential nor a reply's body is given back, logged or stored", async () => {
    const other = await startReceiver();
    other.answer = () => ({ status: 404, body: 'hush-reply' });
    const secrets = { secret: 'hush-secret-of-some-length', bearerToken: 'hush-token' };
    const url = `${other.url}/hush-path`;
    const created = await create('channels', { ...quiet, ...secrets, type: 'webhook', url });
    const refused = await tryOut(created.id);
    expect(refused).toEqual({ delivered: false, error: expect.stringContaining('404 Not Found') });
    expect(other.posts).toMatchObject([
      {
        path: '/hush-path',
        headers: { authorization: 'Bearer hush-token' },
        json: { event: 'test' },
      },
    ]);
    await other.stop();
    const unreachable = await tryOut(created.id);
    expect(unreachable.error).toMatch(/^The receiver refused the connection/);

    const files = readdirSync(server.dataDir).filter((name) => name.startsWith('leakscope.db'));
    const stored = files.map((name) => readFileSync(join(server.dataDir, name), 'latin1'));
    const replies = [created, refused, unreachable, await server.get('/api/v1/channels')];
    expect(stored.join()).toContain('Quiet');
    for (const text of [JSON.stringify(replies), server.output(), ...stored]) {
      expect(text.match(new RegExp(`hush|127.0.0.1:${other.port}`))).toBeNull();
    }
  });

  test('an edit keeps what it leaves out, but a token does not go to another server', async () => {
    const other = await startReceiver();
    const { id } = await create('channels', { ...pager.webhook, ...quiet, bearerToken: 'token' });
    const edited = await server.api('PATCH', `/api/v1/channels/${id}`, { name: 'New' });
    expect(edited.json).toMatchObject({ name: 'New', services: ['nothing'] });
    expect(await tryOut(id)).toEqual({ delivered: true, error: null });
    expect(pager.posts.at(-1)!.headers.authorization).toBe('Bearer token');
    await server.api('PATCH', `/api/v1/channels/${id}`, { url: other.url });
    await tryOut(id);
    expect(other.posts[0].headers).not.toHaveProperty('authorization');
    await other.stop();
  });

  test('a redirect is a failure, and is not followed', async () => {
    const other = await startReceiver();
    other.answer = () => ({ status: 307, headers: { location: `${other.url}/next` } });
    const { id } = await create('channels', { ...quiet, type: 'slack', url: other.url });
    expect((await tryOut(id)).error).toMatch(/Redirects are not followed/);
    expect(other.posts).toHaveLength(1);
    await other.stop();
  });

  test.each([
    [{ url: 'not a URL' }, /must start with http/],
    [{ secret: undefined }, /needs a secret/],
    [{ secret: 'short' }, /secret: must be 16/],
    [{ secret: 'whsec_this is not base64 at all' }, /in base64/],
    [{ bearerToken: 'two\nlines' }, /bearerToken: must be ASCII/],
  ])('%j is refused', async (fields, message) => {
    const { status, json } = await server.api('POST', '/api/v1/channels', {
      ...pager.webhook,
      ...fields,
    });
    expect([status, json.error.message]).toEqual([400, expect.stringMatching(message)]);
  });
});
