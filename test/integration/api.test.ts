import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { runCli, scratchDir, startServer, type Server } from '../support/server';
import { fixture, recorded, truthOf } from '../support/snapshots';

const heaps = recorded('heap-leak', 'heap');
const dump = fixture('single/goroutine-debug2.txt');
const truth = truthOf('heap-leak');

let server: Server;
beforeAll(async () => void (server = await startServer()));
afterAll(() => server.stop());

const post = (query: string, body: unknown, headers = {}) =>
  server.api('POST', `/api/v1/profiles?${query}`, body, headers);
const serviceUrl = (name: string) => `/api/v1/services/${encodeURIComponent(name)}`;
const listed = async (name: string) =>
  (await server.get(`${serviceUrl(name)}/snapshots`)).snapshots;

function form(files: Record<string, Uint8Array | string>) {
  const data = new FormData();
  for (const [name, bytes] of Object.entries(files)) data.append('file', new Blob([bytes]), name);
  return data;
}

describe('upload', () => {
  it.each(['application/x-www-form-urlencoded', 'application/json', 'multipart/form-data'])(
    'takes one file labelled %s, and gives its bytes back',
    async (type) => {
      const query = `service=${encodeURIComponent(type)}&instance=&version=&at=`;
      const { status, json } = await post(query, readFileSync(heaps[0]), { 'content-type': type });
      expect(status).toBe(201);
      expect(json).toMatchObject({
        warnings: [],
        snapshots: [
          {
            kind: 'heap',
            capturedAt: '2026-03-02T09:00:00.000Z',
            totals: truth.totals[basename(heaps[0])],
          },
        ],
      });
      const raw = await server.api('GET', `/api/v1/snapshots/${json.snapshots[0].id}/raw`);
      expect(raw.bytes.equals(readFileSync(heaps[0]))).toBe(true);
    },
  );

  it('keeps the rest of a batch, and names each fault', async () => {
    const good = readFileSync(heaps[1]);
    const files = {
      empty: '',
      page: '<!DOCTYPE html><title>502</title>',
      half: good.subarray(0, 300),
      good,
    };
    const { status, json } = await post('service=batch', form(files));
    expect(status).toBe(201);
    expect(json.errors.map(({ file, code }) => `${file} ${code}`)).toEqual([
      'empty empty_file',
      'page html_page',
      'half truncated',
    ]);
    expect(json.warnings).toHaveLength(3);
    expect(await listed('batch')).toMatchObject([{ fileName: 'good' }]);
  });

  it.each([
    ['service=none', '', 422, /empty/],
    ['', 'x', 400, /service: is required/],
    ['service=none&at=yesterday', 'x', 400, /at: must be like/],
    ['service=none&at=2026-02-30', 'x', 400, /at: must be like/],
    ['service=a%0Ab', 'x', 400, /control characters/],
  ])('refuses ?%s, and makes no service', async (query, body, status, cause) => {
    const reply = await post(query, Buffer.from(body));
    expect([reply.status, reply.json.error.message]).toEqual([
      status,
      expect.stringMatching(cause),
    ]);
    expect((await server.api('GET', serviceUrl('none'))).status).toBe(404);
  });

  it('keeps the warning about a dump that is cut short with its snapshot', async () => {
    const whole = readFileSync(dump);
    const cut = whole.subarray(0, whole.lastIndexOf('\n\t'));
    for (const bytes of [whole, cut]) await server.upload(bytes, { service: 'cut' });
    expect((await listed('cut')).map(({ warnings }) => warnings)).toEqual([
      undefined,
      [expect.stringContaining('cut short')],
    ]);
  });

  it('stores a repeat once, unless its time or instance differs', async () => {
    const idOf = async (file: string, query = {}) =>
      (await server.upload(file, { service: 'twice', ...query })).snapshots[0].id;
    for (const file of [heaps[0], dump]) {
      const ids = await Promise.all([idOf(file), idOf(file), idOf(file)]);
      expect(new Set(ids).size).toBe(1);
      await idOf(file, { instance: 'b' });
      await idOf(file, { at: '2026-01-01T00:00:00Z' });
      await idOf(file, { at: '2026-01-01T01:00:00+01:00' });
    }
    expect(await listed('twice')).toHaveLength(6);
  });

  it("takes the time from the profile, then the name, then the file's own", async () => {
    const hints = {
      service: 'times',
      name: 'x-2025-05-06T07-08-09Z',
      modifiedAt: '2024-01-02T00:00Z',
    };
    const timeOf = async (file: string, query: object) =>
      (await server.upload(file, { ...hints, ...query })).snapshots[0].capturedAt;
    expect(await timeOf(heaps[0], {})).toBe('2026-03-02T09:00:00.000Z');
    expect(await timeOf(dump, {})).toBe('2025-05-06T07:08:09.000Z');
    expect(await timeOf(dump, { name: 'dump.txt' })).toBe('2024-01-02T00:00:00.000Z');
  });

  it('knows a repeat after its time was corrected', async () => {
    const [{ id }] = (await server.upload(heaps[0], { service: 'moved' })).snapshots;
    await server.api('PATCH', `/api/v1/snapshots/${id}`, { capturedAt: '2020-01-01T00:00:00Z' });
    expect((await server.upload(heaps[0], { service: 'moved' })).snapshots).toMatchObject([
      { id, duplicate: true, capturedAt: '2020-01-01T00:00:00.000Z', timeSource: 'corrected' },
    ]);
  });

  it('suggests a service from the program', async () => {
    for (const file of [heaps[0], dump]) {
      expect((await server.upload(file, { suggest: 'true' })).service).toBe('leaklab');
    }
  });

  it.each(['a/b c%2F', `<b>"x'; DROP TABLE "Service"`, 'Zürich 服务'])(
    'keeps the name %s as text',
    async (service) => {
      const [{ id }] = (await server.upload(heaps[0], { service, name: `${service}\r\nx: y` }))
        .snapshots;
      expect(await listed(service)).toMatchObject([{ service }]);
      const { headers } = await server.api('GET', `/api/v1/snapshots/${id}/raw`);
      expect(headers.get('content-disposition')).toMatch(/^attachment; filename="[\w.+-]+"$/);
    },
  );
});

it('lists snapshots oldest first, 200 a page, with none lost at equal times', async () => {
  const text = (i: number) => `goroutine ${i + 1} [select]:\nmain.f()\n\t/a/main.go:1 +0x1\n`;
  const names = Array.from({ length: 230 }, (_, i) => `2026-01-0${3 - (i % 3)}T00-00-00Z/${i}.txt`);
  await post('service=paged', form(Object.fromEntries(names.map((name, i) => [name, text(i)]))));
  const first = await server.get(`${serviceUrl('paged')}/snapshots`);
  const second = await server.get(`${serviceUrl('paged')}/snapshots?cursor=${first.next}`);
  expect([first.snapshots.length, second.snapshots.length, second.next]).toEqual([200, 30, null]);
  const all = [...first.snapshots, ...second.snapshots];
  expect(new Set(all.map(({ fileName }) => fileName))).toEqual(new Set(names));
  const times = all.map(({ capturedAt }) => capturedAt);
  expect(times).toEqual(times.toSorted());
  expect(new Set(times).size).toBe(3);
});

it.each([
  'services/no/snapshots',
  'services/no/findings',
  'snapshots/no/raw',
  'diff?base=a&target=b',
  'no',
])('answers /api/v1/%s with a JSON 404', async (path) => {
  const { status, json } = await server.api('GET', `/api/v1/${path}`);
  expect([status, json.error.code]).toEqual([404, 'not_found']);
});

describe('a pushed folder', () => {
  const findings = (query = '') => server.get(`${serviceUrl('pushed')}/findings${query}`);
  let reply;
  beforeAll(async () => {
    const folder = join(scratchDir(), 'profiles');
    cpSync(fixture('heap-leak'), folder, { recursive: true });
    writeFileSync(join(folder, 'notes.md'), 'Not a profile.');
    const result = await runCli([
      'push',
      folder,
      '--url',
      server.url,
      '--service',
      'pushed',
      '--json',
    ]);
    expect(result.status).toBe(0);
    reply = JSON.parse(result.stdout);
  });

  it('is stored, with a warning for the stray file', async () => {
    expect(reply.snapshots).toHaveLength(40);
    expect(reply.warnings).toEqual([expect.stringContaining('notes.md')]);
  });

  it('gives the same diff over HTTP as from the files', async () => {
    const stored = reply.snapshots.filter(({ kind }) => kind === 'heap');
    const query = `base=${stored[0].id}&target=${stored[19].id}&type=&top=0`;
    const fromFiles = await runCli(['diff', heaps[0], heaps[19], '--top', '0', '--json']);
    const diff = await server.get(`/api/v1/diff?${query}`);
    expect(diff).toEqual(JSON.parse(fromFiles.stdout));
    const [base, target] = [0, 19].map((i) => truth.totals[basename(heaps[i])].inuse_space);
    expect(diff.total).toBe(target - base);
  });

  it('gets its verdict, over the day that ends at its newest snapshot', async () => {
    const { scenario, ...site } = truth.site;
    expect(await findings()).toMatchObject({ verdict: 'leak', findings: [{ site }] });
    expect((await findings('?to=2026-03-01T00:00:00Z')).verdict).toBe('insufficient-data');
  });

  it('follows a memory limit and a finding marked expected', async () => {
    await server.api('PATCH', serviceUrl('pushed'), { memoryLimitBytes: 2 ** 30 });
    const [{ key, timeToLimit }] = (await findings()).findings;
    expect(timeToLimit.limitBytes).toBe(2 ** 30);
    await server.api('PATCH', `${serviceUrl('pushed')}/findings/${key}`, { expected: true });
    expect(await findings()).toMatchObject({
      verdict: 'healthy',
      findings: [],
      expected: [{ key }],
    });
  });
});

it('makes push exit with 2 and the cause', async () => {
  const push = (path: string, url: string) =>
    runCli(['push', path, '--url', url, '--service', 'x']);
  expect(await push(fixture('heap-leak.json'), server.url)).toMatchObject({
    status: 2,
    stdout: '',
    stderr: expect.stringContaining('heap-leak.json'),
  });
  expect((await push(heaps[0], `${server.url}/settings`)).stderr).toContain(
    'does not look like a Leakscope server',
  );
});
