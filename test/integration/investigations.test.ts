import { readFileSync } from 'node:fs';
import { basename } from 'node:path';
import { gunzipSync, gzipSync } from 'node:zlib';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { sidesOf } from '@/lib/investigations/saved-settings';
import { withQuery } from '@/lib/util/url';
import { startServer, type Server } from '../support/server';
import { fixture, recorded, truthOf } from '../support/snapshots';

const ROOT = '/api/v1/investigations';
const truth = truthOf('heap-leak');
const heaps = recorded('heap-leak', 'heap');
const dumpFile = fixture('single/goroutine-debug2.txt');

let server: Server;
let stored: { id: string; capturedAt: string }[];
let dumpId: string;

async function create(title: string, ...paths: string[]) {
  const views = paths.map((path, index) => ({
    path,
    title: `View ${index}`,
    note: `Note ${index}`,
  }));
  const { status, json } = await server.api('POST', ROOT, { title, notes: '**Why**', views });
  expect(status, JSON.stringify(json)).toBe(201);
  return json;
}

beforeAll(async () => {
  server = await startServer();
  stored = [];
  for (const file of heaps) {
    const labels = { service: 'my api', instance: 'pod-1', version: 'v1', name: basename(file) };
    stored.push((await server.upload(file, labels)).snapshots[0]);
  }
  dumpId = (await server.upload(dumpFile, { service: 'my api' })).snapshots[0].id;
  await server.upload(fixture('single/metrics.txt'), { service: 'my api' });
});
afterAll(() => server.stop());

describe('saving', () => {
  test('freezes relative and open times, and pins what the view shows', async () => {
    const before = Date.now();
    const { views } = await create(
      'Frozen',
      '/explore?service=my+api&kind=goroutine&from=now-1h&to=now',
      `/explore?service=my+api&kind=heap&from=${stored[15].capturedAt}&saved=a.b`,
    );
    const [relative, open] = views.map(({ path }) => new URLSearchParams(path.split('?')[1]));
    const [from, to] = ['from', 'to'].map((name) => Date.parse(relative.get(name)));
    expect([to - from, to >= before, views[0].pinned]).toEqual([3_600_000, true, 1]);
    expect([open.get('to'), open.has('saved'), views[1].pinned]).toEqual([
      stored.at(-1)!.capturedAt,
      false,
      5,
    ]);
  });

  test.each([
    ['//elsewhere.test/explore', 400],
    ['/\\elsewhere.test', 400],
    ['javascript:alert(1)', 400],
    ['/explore/../api/v1/tokens', 400],
    ['/snapshots/%', 400],
    ['/explore?service=my+api&from=yesterday', 400],
    ['/snapshots/none', 404],
    ['/explore?service=none', 404],
  ])('refuses the path %s', async (path, status) => {
    const body = { title: 'Refused', views: [{ path, title: 'x' }] };
    expect((await server.api('POST', ROOT, body)).status).toBe(status);
    expect((await server.get(`${ROOT}?search=refused`)).count).toBe(0);
  });
});

describe('editing', () => {
  test('of editors who read one revision, exactly one succeeds', async () => {
    const { id, revision } = await create('Raced');
    const edits = ['a', 'b', 'c', 'd'].map((notes) =>
      server.api('PATCH', `${ROOT}/${id}`, { revision, notes }),
    );
    const replies = await Promise.all(edits);
    expect(replies.map(({ status }) => status).sort()).toEqual([200, 409, 409, 409]);
    expect(await server.get(`${ROOT}/${id}`)).toEqual(
      replies.find(({ status }) => status === 200)!.json,
    );
  });

  test('an edit cannot drop a view that its editor has not seen', async () => {
    const { id, revision, views } = await create('Grown', `/snapshots/${stored[0].id}`);
    await server.api('POST', `${ROOT}/${id}/views`, {
      title: 'Added',
      path: `/snapshots/${dumpId}`,
    });
    expect((await server.api('PATCH', `${ROOT}/${id}`, { revision, views })).status).toBe(409);
    const current = await server.get(`${ROOT}/${id}`);
    const reordered = {
      revision: current.revision,
      status: 'fixed',
      views: current.views.reverse(),
    };
    const { json } = await server.api('PATCH', `${ROOT}/${id}`, reordered);
    expect(json.views.map(({ title }) => title)).toEqual(['Added', 'View 0']);
    expect((await server.get(`${ROOT}?search=ADDED+grown&status=fixed`)).count).toBe(1);
    expect((await server.get(`${ROOT}?search=added&status=open`)).count).toBe(0);
  });
});

describe('exports', () => {
  const comparison = () => `/compare?base=${stored[0].id}&target=${stored.at(-1)!.id}&by=line`;
  const exported = async (id: string, format: string) =>
    (await server.api('GET', `${ROOT}/${id}/export?format=${format}`)).bytes;

  test('Markdown holds the notes and the leaking line, and the title stays text', async () => {
    const { id } = await create('<b>@all</b>', comparison(), `/snapshots/${dumpId}?state=IO+wait`);
    const text = (await exported(id, 'markdown')).toString();
    expect(text).toContain('# \\<b\\>\\@all\\</b\\>\n');
    expect(text).toContain('**Why**');
    const states = text.split('## View 1')[1].match(/(?<=` \| ).*(?= \|$)/gm);
    expect(new Set(states)).toEqual(new Set(['IO wait']));
    const [row] = text.split('\n').filter((line) => line.startsWith('| +'));
    expect(row).toContain(truth.site.function);
    expect(row).toContain(`:${truth.site.line}\``);
  });

  test("Markdown keeps a finding's observations apart from its possible causes", async () => {
    const page = '/services/my%20api/findings';
    const range = `from=${stored[0].capturedAt}&to=${stored.at(-1)!.capturedAt}`;
    const { findings } = await server.get(`/api/v1${page}?${range}`);
    const paths = [`${page}/${findings[0].key}?${range}`, `${page}/heap-none?${range}`];
    const text = (await exported((await create('Found', ...paths)).id, 'markdown')).toString();
    const [facts, causes] = text.split('### Possible causes');
    expect(facts).toContain(`:${truth.site.line}\``);
    expect(facts).toContain('not what holds it');
    expect(causes).toMatch(/^1\. \*\*A map or cache/m);
    expect(causes).toContain('do not show this finding');
  });

  describe('a bundle', () => {
    let other: Server;
    let original;
    let bundle: Buffer;

    beforeAll(async () => {
      const paths = [
        comparison(),
        '/explore?service=my+api&kind=heap',
        `/snapshots/${dumpId}`,
        '/services/my%20api',
      ];
      original = await create('Bundled', ...paths);
      await server.api('PATCH', '/api/v1/services/my%20api', {
        name: 'renamed',
        memoryLimitBytes: 999,
      });
      bundle = await exported(original.id, 'bundle');
      other = await startServer();
    });
    afterAll(() => other.stop());

    const edited = (change: (text: string) => string) =>
      gzipSync(change(gunzipSync(bundle).toString()));

    test.each([
      ['cut short', () => bundle.subarray(0, -100), /cut short or damaged/],
      [
        'without its end',
        () => edited((text) => text.replace('{"record":"end"}\n', '')),
        /end is missing/,
      ],
      [
        'with a bad stack',
        () => edited((text) => text.replace(/"stacks":\[0,/, '"stacks":[99999,')),
        /missing/,
      ],
      [
        'from the future',
        () => edited((text) => text.replace('"version":1', '"version":2')),
        /newer Leakscope/,
      ],
      [
        'with a foreign link',
        () => edited((text) => text.replace('"/compare', '"//x.test/')),
        /dashboard page/,
      ],
      ['that is a profile', () => readFileSync(heaps[0]), /not a Leakscope bundle/],
    ])('%s is refused, and nothing is stored', async (_, bytes, cause) => {
      const { json } = await other.api('POST', `${ROOT}/import`, bytes());
      expect(json.error.message).toMatch(cause);
      expect((await other.get('/api/v1/services')).services).toEqual([]);
    });

    test('shows the same in another Leakscope, and a second import stores nothing twice', async () => {
      const { json: copy } = await other.api('POST', `${ROOT}/import`, bundle);
      const words = ({ title, notes, views }) => [
        title,
        notes,
        views.map((v) => [v.title, v.note, v.pinned]),
      ];
      expect(words(copy)).toEqual(words(original));
      const answer = (from: Server, route: string, view) =>
        from.get(withQuery(`/api/v1/views/${route}`, { ...sidesOf(view), by: 'line' }));
      for (const [index, route] of ['top', 'top', 'goroutines'].entries()) {
        const values = (reply) =>
          JSON.stringify(reply.groups ?? reply.rows.map((r) => [r.key, r.flat, r.cum, r.baseCum]));
        expect(values(await answer(other, route, copy.views[index]))).toBe(
          values(await answer(server, route, original.views[index])),
        );
      }
      const raw = await other.api('GET', `/api/v1${copy.views[2].path}/raw`);
      expect(raw.bytes.equals(readFileSync(dumpFile))).toBe(true);
      expect(copy.views[3].path).toMatch(/^\/services\/renamed\?/);

      await other.api('POST', `${ROOT}/import`, bundle);
      expect(await other.get('/api/v1/services/renamed')).toEqual(
        await server.get('/api/v1/services/renamed'),
      );
    });
  });
});
