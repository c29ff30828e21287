// Every server that a test starts checks its replies (see check-replies.mjs). These tests make sure
// that each operation has a reply to check, and that the check can fail.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { bareAddresses } from '../support/bare-addresses';
import { bytesOf, madeCapture } from '../support/captures';
import { alertOf, alertOnAnyLeak, uploadLeak } from '../support/fresh-leak';
import { startMockServer, type MockServer } from '../support/mock-server';
import { goPages, servePages, singleFixture } from '../support/mock-target';
import { needsCommand, projectRoot } from '../support/needs';
import { eventually, scratchDir, startServer, type Server } from '../support/server';
import { traceBytesOf } from '../support/traces';

const read = (path: string) => readFileSync(join(projectRoot, path), 'utf8');
const { paths, components } = JSON.parse(read('public/openapi.json'));

describe('on one server', () => {
  let server: Server;
  let mock: MockServer;
  const succeeded = new Set<string>();

  /** A path with no leading slash is under /api/v1. */
  async function call(method: string, path: string, body?: unknown, headers?: object) {
    const reply = await server.api(
      method,
      path[0] === '/' ? path : `/api/v1/${path}`,
      body,
      headers,
    );
    expect(reply.status, `${method} ${path}: ${reply.json?.error?.message}`).toBeLessThan(400);
    succeeded.add(reply.headers.get('checked-as')!);
    return reply.json ?? reply.bytes;
  }
  async function getAll(prefix: string, endings: string, query = '') {
    for (const ending of endings.split(/\s+/)) await call('GET', `${prefix}${ending}?${query}`);
  }
  const upload = async (bytes: Uint8Array, service = 'files') =>
    (await call('POST', `profiles?service=${service}`, bytes)).snapshots[0].id;

  const heap = singleFixture('heap.pb.gz');
  const capture = bytesOf(madeCapture([{ path: 'main.cache', bytes: 64 }]));

  beforeAll(async () => {
    const noSeries = { status: 'success', data: { resultType: 'matrix', result: [] } };
    const pages = {
      ...goPages(),
      '/debug/pprof/trace': traceBytesOf('go1.26-fixed'),
      '/api/v1/query_range': JSON.stringify(noSeries),
      '/sd': '[]',
    };
    [server, mock] = await Promise.all([startServer(), startMockServer(servePages(pages))]);
  });
  afterAll(() => Promise.all([server.stop('SIGKILL'), mock.stop()]));

  async function alerts() {
    const refusing = { type: 'slack', name: 'Chat', url: `${mock.url}/missing` };
    const channel = `channels/${(await call('POST', 'channels', refusing)).id}`;
    await uploadLeak(server, 'shop');
    await alertOnAnyLeak(server, 'shop');
    const { id } = await alertOf(server, 'shop');
    const failed = await eventually(
      'a failed delivery',
      async () => (await call('GET', 'alerts/deliveries?status=failing')).deliveries[0],
    );
    await call('POST', `alerts/deliveries/${failed.id}/retry`);
    const silence = await call('POST', 'alerts/silences', { alertId: id, durationSeconds: 3600 });
    await getAll('', `alerts alerts/${id} alerts/silences channels`);
    await call('DELETE', `alerts/silences/${silence.id}`);
    await call('POST', `${channel}/test`);
    await call('PATCH', channel, { name: 'Room' });
    await call('DELETE', channel);
    const fields = { type: 'target_down' };
    const rule = `services/shop/rules/${(await call('POST', 'services/shop/rules', fields)).id}`;
    await call('PUT', rule, fields);
    await call('DELETE', rule);
  }

  async function services() {
    const { from, to } = await call('PATCH', 'services/shop', { memoryLimitBytes: 2 ** 30 });
    const { findings } = await call('GET', 'services/shop/findings');
    const finding = `services/shop/findings/${findings[0].key}`;
    await call('GET', finding);
    await call('PATCH', finding, { expected: true });
    await call('GET', `services/shop/fix?beforeTo=${from}&afterTo=${to}`);
    await call('PUT', 'services/shop/source', {});
    const source = { url: mock.url, selector: '{job="shop"}' };
    await call('POST', 'prometheus/preview', source);
    await call('PUT', 'services/shop/prometheus', source);
    await getAll('services/shop/', 'oom-kills prometheus rules sites source timeline');
    await getAll('services/shop/', 'snapshots snapshots/nearest');
    await call('DELETE', 'services/shop/prometheus');
    await getAll('', 'services services/shop prometheus archive /api/health /metrics');
    await call('DELETE', `services/${(await call('POST', 'example?name=heap')).name}`);
  }

  async function views() {
    const id = await upload(heap);
    const ofHeap = `target=${id}&base=${id}`;
    const [{ key: fn }] = (await call('GET', `views/top?target=${id}`)).rows;
    const over = (kind: string) => `over=${encodeURIComponent(`service=files&kind=${kind}`)}`;
    const query = `${ofHeap}&fn=${encodeURIComponent(fn)}&${over('heap')}&format=pprof`;
    await getAll('views/', 'about flame function function/history listing export', query);
    await getAll('', `diff snapshots/${id} snapshots/${id}/raw`, ofHeap);
    await call('PATCH', `snapshots/${id}`, { version: 'v2' });
    await call('DELETE', `snapshots/${id}`);

    const dump = await upload(singleFixture('goroutine-debug2.txt'));
    const ofDump = `target=${dump}&group=state&key=running&${over('goroutine')}`;
    await getAll('views/goroutines', ' /export /group /history /text /tree', ofDump);
    const ofCapture = `target=${await upload(capture)}&key=main.cache&format=json`;
    await getAll('views/holders', ' /row /export', ofCapture);
    const trace = await upload(traceBytesOf('go1.26-fixed'));
    await getAll('views/trace', ' /export', `target=${trace}&row=0`);
    return dump;
  }

  async function investigations(snapshot: string) {
    const path = `investigations/${(await call('POST', 'investigations', { title: 'Leak' })).id}`;
    const view = { title: 'Dump', path: `/snapshots/${snapshot}` };
    const { revision } = await call('POST', `${path}/views`, view);
    await call('PATCH', path, { revision, status: 'fixed' });
    const link = await call('POST', `${path}/share-links`, {});
    await getAll('', `investigations ${path} ${path}/share-links ${new URL(link.url).pathname}`);
    await call('DELETE', `${path}/share-links/${link.id}`);
    await call('POST', 'investigations/import', await call('GET', `${path}/export?format=bundle`));
    await call('DELETE', path);
  }

  async function targets() {
    await call('POST', 'targets/probe', { url: mock.url });
    const path = `targets/${(await call('POST', 'targets', { service: 'polled', url: mock.url })).id}`;
    await call('POST', `${path}/captures`, { type: 'heap' });
    await call('POST', `${path}/trace`, { seconds: 1 });
    await call('PUT', `${path}/diagnostic`, {});
    await call('DELETE', `${path}/diagnostic`);
    await call('PATCH', path, { paused: true });
    const discovery = await call('POST', 'discoveries', { httpSd: `${mock.url}/sd` });
    await getAll('', `targets ${path} discoveries`);
    await call('DELETE', `discoveries/${discovery.id}`);
    await call('DELETE', path);
  }

  async function senders() {
    const poll = new FormData();
    poll.append('heap', new Blob([heap]), 'heap');
    await call('POST', 'polls?service=sent', poll);
    await call('POST', 'profiles/preview', heap);
    await call('POST', '/ingest?name=sent', heap);
    await call('POST', '/push.v1.PusherService/Push', {}, { 'content-type': 'application/json' });

    const agent = { service: 'sent', instance: 'a', maxPauseMs: 100 };
    await call('POST', 'agents/check-ins', agent);
    const { id: request } = (await call('POST', 'services/sent/captures', agent)).request;
    await call('POST', 'agents/check-ins', agent);
    await call('POST', `agents/captures?service=sent&instance=a&request=${request}`, capture);
    await call('POST', 'agents/failures', { ...agent, request, error: 'It came too late.' });
    await call('GET', 'services/sent/captures');
  }

  async function access() {
    const { id, secret } = await call('POST', 'tokens', { name: 'ci', role: 'member' });
    await call('POST', 'session', { token: secret });
    await getAll('', 'session tokens');
    await call('DELETE', 'session');
    await call('DELETE', `tokens/${id}`);
  }

  async function symbols() {
    const { bare, binary } = await bareAddresses();
    await upload(readFileSync(bare), 'bare');
    await call('POST', 'services/bare/symbols', readFileSync(binary));
  }

  it.runIf(needsCommand('go'))('every operation succeeds, and replies as declared', async () => {
    await alerts();
    await services();
    await investigations(await views());
    for (const part of [targets, senders, symbols, access]) await part();

    const declared = Object.entries<object>(paths).flatMap(([path, methods]) =>
      Object.keys(methods).map((method) => `${method.toUpperCase()} ${path}`),
    );
    expect(
      declared.filter((name) => !succeeded.has(name)),
      'Call these above',
    ).toEqual([]);
  });
});

it('no reply has a part that may be anything', () => {
  const operations = Object.values<object>(paths).flatMap(Object.values);
  const replies = JSON.stringify([
    operations.map(({ responses }) => responses),
    components.schemas,
  ]);
  // A schema with no type, alone or with a description. An empty `properties` is an empty object.
  const untyped = /.{0,80}(?<!"properties"):\{("description":"[^"]*")?\}/g;
  const withoutBody = /"\d{3}":\{[^{}]*\}/g;
  expect(replies.replace(withoutBody, '').match(untyped)).toBeNull();
});

it("the browser's table of routes pairs each path with its own file", () => {
  const entries = [...read('app/api/routes.ts').matchAll(/([\w/*-]+)'?: typeof import\('(.*)'\)/g)];
  expect(entries.length).toBeGreaterThan(0);
  for (const [, path, file] of entries) {
    expect(file.replace(/\[\w+\]/g, '*')).toBe(`./v1/${path}/route`);
  }
});

it('the check reports each way in which a reply can differ', async () => {
  const script = join(scratchDir(), 'liar.cjs');
  writeFileSync(
    script,
    `const server = require('node:http').createServer(({ headers }, reply) => {
      const [status, type, body] = JSON.parse(headers.reply);
      reply.statusCode = status;
      reply.setHeader('content-type', type).end(JSON.stringify(body));
    }).listen(0, '127.0.0.1', () => console.log(JSON.stringify({
      msg: 'Leakscope is ready', address: 'http://127.0.0.1:' + server.address().port })));`,
  );
  const faults: string[] = [];
  const onWrongReply = (fault: string) => void faults.push(fault);
  const liar = await startServer({ command: [process.execPath, script], onWrongReply });
  onTestFinished(async () => void (await liar.stop()));

  const json = 'application/json';
  const token = { id: 'a', name: 'ci', role: 'member', createdAt: '2026-03-02T09:00:00.000Z' };
  const diff = { type: '', unit: '', total: 0, baseTotal: 0, targetTotal: 0, changed: 0 };
  const cases = [
    ['GET tokens', 200, json, { tokens: [token] }, ''],
    ['GET diff', 200, json, { ...diff, functions: [], archiveNote: 'A day is missing.' }, ''],
    ['GET diff', 200, json, { ...diff, functions: [], extra: 1 }, 'Unrecognized key: "extra"'],
    ['GET tokens', 200, json, { tokens: [{ ...token, secret: 's' }] }, 'key: "secret"'],
    ['GET tokens', 200, json, { tokens: [{ ...token, name: undefined }] }, 'tokens.0.name'],
    ['GET tokens', 200, json, { tokens: [{ ...token, createdAt: 'today' }] }, 'tokens.0.createdAt'],
    ['GET tokens', 201, json, { tokens: [] }, 'the status is not declared'],
    ['GET tokens', 200, 'text/csv', 'a,b', '"text/csv" is not declared'],
    ['GET tokens', 404, json, { error: 'gone' }, 'error: Invalid input'],
    ['DELETE tokens/a', 204, json, {}, 'no body is declared'],
  ] as const;
  for (const [request, status, type, body] of cases) {
    const [method, path] = request.split(' ');
    const headers = { reply: JSON.stringify([status, type, body]) };
    await fetch(`${liar.url}/api/v1/${path}`, { method, headers }).then((reply) => reply.text());
  }
  const expected = cases.map(([, , , , fault]) => fault).filter(Boolean);
  await eventually('the last fault', () => faults.at(-1)?.includes('DELETE'));
  expect(faults).toEqual(expected.map((fault) => expect.stringContaining(fault)));
});
