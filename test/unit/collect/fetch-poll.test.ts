import { readFileSync } from 'node:fs';
import { afterAll, afterEach, expect, test, vi } from 'vitest';
import { withEndpoint } from '@/lib/collect/polling/endpoint';
import { fetchPoll, type Learned } from '@/lib/collect/polling/fetch-poll';
import type { PollOptions } from '@/lib/collect/polling/options';
import { readPoll } from '@/lib/collect/polling/read-poll';
import { versionInExpvar, versionInMetrics } from '@/lib/collect/polling/version';
import { DEFAULT_LIMITS } from '@/lib/formats/limits';
import { goPages, servePages } from '../../support/mock-target';
import { startMockServer } from '../../support/mock-server';
import { projectRoot } from '../../support/needs';

const leakProfile = readFileSync(`${projectRoot}/test/fixtures/formats/go1.26/goroutineleak.pb.gz`);
const EXPVAR = '{\n"memstats": {"Alloc":5000000,"Sys":9000000,"HeapAlloc":5000000}\n}\n';
let pages = goPages();
const server = await startMockServer((request, reply) => servePages(pages)(request, reply));
afterAll(() => server.stop());
afterEach(() => {
  vi.useRealTimers();
  pages = goPages();
});

/** Gives a function that makes the next minute's poll. */
function poller(options: PollOptions = {}) {
  vi.useFakeTimers({ toFake: ['Date'] });
  let learned: Learned = {};
  return async () => {
    vi.setSystemTime(Date.now() + 60_000);
    const from = server.requests.length;
    const poll = await withEndpoint(
      { url: server.url, options, credentials: {} },
      { allowList: [], maxBytes: 1e7 },
      (endpoint) => fetchPoll(endpoint, learned, 60),
    );
    learned = poll.learned;
    const asked = server.requests.slice(from).map(({ url }) => url!.replace('/debug/pprof/', ''));
    return { ...poll, asked, names: poll.parts.map(({ name }) => name) };
  };
}

async function minutesThatAsk(poll: ReturnType<typeof poller>, path: string, count: number) {
  const minutes = [];
  for (let minute = 0; minute < count; minute++) {
    if ((await poll()).asked.includes(path)) minutes.push(minute);
  }
  return minutes;
}

test('a poll forces no collection and takes no dump, but for goroutineleak every fifth time', async () => {
  pages['/debug/pprof/goroutineleak'] = leakProfile;
  const poll = poller();
  expect(await minutesThatAsk(poll, 'goroutineleak', 11)).toEqual([0, 5, 10]);
  expect((await poll()).asked).toEqual(['heap', 'goroutine', '/metrics']);
  expect((await poller({ goroutineLeaks: false })()).asked).not.toContain('goroutineleak');
  expect((await poller({ forceGc: true })()).asked[0]).toBe('heap?gc=1');
});

test('a page with no Go figures is passed over, and looked at again only now and then', async () => {
  pages['/metrics'] = 'http_requests_total 7\n';
  pages['/debug/vars'] = EXPVAR;
  const poll = poller();
  expect(await minutesThatAsk(poll, '/metrics', 32)).toEqual([0, 30]);
  expect(await poll()).toMatchObject({ names: ['heap', 'goroutine', 'expvar'], problems: [] });
});

test("OpenTelemetry's page has no heap figures, so expvar's are joined to it", async () => {
  pages['/metrics'] = [
    'go_goroutine_count{otel_scope_name="runtime"} 12',
    'go_memory_used_bytes{go_memory_type="other"} 7e6',
    'go_memory_used_bytes{go_memory_type="stack"} 1e6',
    'target_info{service_version="v4"} 1\n',
  ].join('\n');
  pages['/debug/vars'] = EXPVAR;
  const poll = poller();
  for (const { parts, problems } of [await poll(), await poll()]) {
    const { snapshots, ...read } = await readPoll(parts, DEFAULT_LIMITS);
    expect([problems, read]).toEqual([[], { problems: [], version: 'v4' }]);
    expect(snapshots.filter(({ kind }) => kind === 'metrics')).toMatchObject([
      { metrics: { goroutines: 12, heap_alloc_bytes: 5e6, sys_bytes: 9e6 } },
    ]);
  }

  pages['/debug/vars'] = pages['/debug/pprof/heap?debug=1'] = 404;
  await poll();
  expect((await poll()).asked).toEqual(['heap', 'goroutine', '/metrics']);
});

test('a page that only mentions the runtime is passed over', async () => {
  pages['/metrics'] = '# HELP jobs Like go_goroutines.\njobs 1\napp_go_memory_limit 5\n';
  pages['/debug/vars'] = EXPVAR;
  expect((await poller()()).names).toEqual(['heap', 'goroutine', 'expvar']);
});

test("older Go's refusal of a long capture is put down to WriteTimeout", async () => {
  const old = await startMockServer((_, reply) =>
    reply.writeHead(400).end("profile duration exceeds server's WriteTimeout\n"),
  );
  const message = await withEndpoint(
    { url: old.url, options: {}, credentials: {} },
    { allowList: [], maxBytes: 1e7 },
    (endpoint) => endpoint.get(`${old.url}/debug/pprof/profile?seconds=30`).catch(String),
  ).finally(old.stop);
  expect(message).toMatch(/WriteTimeout.*fewer seconds/);
  expect(message).not.toContain('https');
});

test('a metrics page that stumbles is reported, and is back at the next poll', async () => {
  const poll = poller();
  await poll();
  Object.assign(pages, { '/metrics': 503, '/debug/vars': EXPVAR });
  const { names, problems } = await poll();
  expect([names.at(-1), problems]).toEqual(['expvar', [expect.stringContaining('503')]]);
  pages = goPages();
  expect((await poll()).names.at(-1)).toBe('metrics');
});

test('a large heap?debug=1 is taken only every fifth time', async () => {
  delete pages['/metrics'];
  pages['/debug/pprof/heap?debug=1'] =
    `${'#\n'.repeat(400_000)}\n# runtime.MemStats\n# HeapAlloc = 5\n`;
  expect(await minutesThatAsk(poller(), 'heap?debug=1', 7)).toEqual([0, 5]);
});

test('a part that is unreadable or of another kind is left out, and never quoted', async () => {
  pages['/debug/pprof/goroutine'] = 'FOREIGN words';
  pages['/debug/pprof/goroutineleak'] = pages['/debug/pprof/heap'];
  const { snapshots, problems } = await readPoll((await poller()()).parts, DEFAULT_LIMITS);
  expect(snapshots.map(({ kind }) => kind)).toEqual(['heap', 'metrics']);
  expect(problems).toEqual([
    'The goroutine profile is not in a known format.',
    'The goroutineleak profile is of the kind heap.',
  ]);
});

test.each([
  [
    'go_build_info{path="x",version="v1"} 1\napi_build_info{goversion="go1.26",version="2.0"} 1',
    '2.0',
  ],
  ['go_build_info{checksum="",path="x",version="v1.2.3"} 1', 'v1.2.3'],
  ['api_build_info{revision="abc123",version=""} 1', 'abc123'],
  ['target_info{service_name="a",service_version="7"} 1', '7'],
  ['go_build_info{version="(devel)"} 1\ngo_info{version="go1.26"} 1', undefined],
  [
    'etcd_cluster_version{cluster_version="3.5"} 1\netcd_server_go_version{server_go_version="go1.22"} 1\netcd_server_version{server_version="3.5.16"} 1',
    '3.5.16',
  ],
  ['etcd_server_version{server_version="3.5.16"} 1\nk3s_build_info{version="v1.31"} 1', 'v1.31'],
  ['redis_server_version{version="7.2"} 1', undefined],
])('the version in %j is %s', (page, version) => {
  expect(versionInMetrics(Buffer.from(page))).toBe(version);
});

test("expvar's version is a variable of its own, not a field of another", () => {
  expect(versionInExpvar(Buffer.from('{\n"db": {"version": "9"},\n"version": "v2"\n}'))).toBe('v2');
});
