import { cacheBudget, setCacheBudget } from '@/lib/util/cache';
import { zipSync } from 'fflate';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { readConfig } from '@/lib/platform/config';
import { FindingFiles, SourceFinder } from '@/lib/source/finder';
import { fetcher } from '@/lib/source/remote/downloads';
import { isPrivate } from '@/lib/source/remote/proxy';
import { openRoots } from '@/lib/source/roots';
import { startMockServer } from '../../support/mock-server';
import { eventually } from '../../support/server';
import { goFile, noteOf, runAt } from '../../support/source';

const [TAGGED, NEWEST] = ['a', 'b'].map((digit) => digit.repeat(40));
const COMMITS = { 'v1.0.0': TAGGED, HEAD: NEWEST };
const OWN = runAt('/app/work/run.go');
const filesAt = (commit: string | null) => ({
  'shop/go.mod': 'module example.com/shop',
  'shop/work/run.go': goFile(commit === TAGGED ? 'tagged' : 'newest'),
  'shop/work/more.go': 'package work',
});
const listing = JSON.stringify([{ name: 'run.go' }, { name: 'more.go' }]);

/** Each answers as its host's API reference says. Undefined is a 404. */
const HOSTS = {
  github({ pathname, searchParams }: URL, accept?: string) {
    const [, verb, rest] = /^\/api\/v3\/repos\/acme\/mono\/(\w+)\/(.*)/.exec(pathname) ?? [];
    if (verb === 'commits') return accept === 'application/vnd.github.sha' ? COMMITS[rest] : '{}';
    if (rest === 'shop/work') return listing;
    return accept?.includes('raw') ? filesAt(searchParams.get('ref'))[rest] : '{}';
  },
  gitlab({ pathname, searchParams }: URL) {
    const [, verb, rest] =
      /^\/api\/v4\/projects\/acme%2Fmono\/repository\/(\w+)\/?([^/]*)/.exec(pathname) ?? [];
    if (verb === 'commits') return COMMITS[rest] && JSON.stringify({ id: COMMITS[rest] });
    if (verb === 'tree') return searchParams.get('path') === 'shop/work' ? listing : undefined;
    return pathname.endsWith('/raw')
      ? filesAt(searchParams.get('ref'))[decodeURIComponent(rest)]
      : '{}';
  },
};

async function serve(listener) {
  const server = await startMockServer(listener);
  onTestFinished(server.stop);
  return server;
}

const settingsWith = (environment = {}) => readConfig(environment, {}).settings;

describe.each(['github', 'gitlab'] as const)('a repository on %s', (kind) => {
  async function start() {
    const host = await serve(({ url, headers }, reply) => {
      const body = HOSTS[kind](new URL(url, 'http://host'), headers.accept);
      const isKnown = headers.authorization === 'Bearer right';
      const status = headers.authorization === 'Bearer wrong' ? 401 : isKnown && body ? 200 : 404;
      reply.writeHead(status).end(body);
    });
    async function finder(version: string, token?: string, environment = {}) {
      const url = `${host.url}/acme/mono.git`;
      const repository = { kind, url, folder: 'shop', token: token ? () => token : undefined };
      const roots = await openRoots(
        { checkouts: [], repository },
        settingsWith(environment),
        60_000,
      );
      return new SourceFinder(roots, { version });
    }
    return { finder, requests: host.requests };
  }

  it('is read at the version, and once', async () => {
    const { finder, requests } = await start();
    const read = async () => new FindingFiles(await finder('1.0.0', 'right'), []);
    const found = await (await read()).find(OWN);
    expect([noteOf(found), (found as { caution?: string }).caution]).toEqual(['tagged', undefined]);
    expect(await (await read()).siblings(OWN)).toEqual([
      { file: '/app/work/more.go', text: 'package work' },
    ]);
    expect(new Set(requests.map(({ url }) => url)).size).toBe(requests.length);
  });

  it('is read at its head for an unknown version, which is said', async () => {
    const found = await (await (await start()).finder('2.0.0', 'right')).find(OWN);
    expect(noteOf(found)).toBe('newest');
    expect(found).toMatchObject({ caution: expect.stringContaining('lines may have moved') });
  });

  it("names a token that fails, and never lends one token's files to another", async () => {
    const { finder } = await start();
    const find = async (token?: string) => (await finder('1.0.0', token)).find(OWN);
    await find('right');
    expect(await find('wrong')).toMatchObject({ message: expect.stringMatching(/401.*token/) });
    expect(await find()).toMatchObject({
      message: expect.stringContaining('no repository acme/mono'),
    });
  });

  it('is not reached outside the allow-list', async () => {
    const { finder, requests } = await start();
    const limited = await finder('1.0.0', 'right', { LEAKSCOPE_OUTBOUND_ALLOW: 'git.example.com' });
    expect([noteOf(await limited.find(OWN)), requests.length]).toEqual(['failed', 0]);
  });
});

describe('a module proxy', () => {
  const LIB = runAt('example.org/Big/lib@v1.0.0/work/run.go', 'example.org/Big/lib/work');
  const zip = zipSync({ [LIB.file]: Buffer.from(goFile('zipped')) });
  const find = async (url?: string, waitMs = 60_000) => {
    const roots = await openRoots(
      { checkouts: [] },
      settingsWith({ LEAKSCOPE_GOPROXY: url }),
      waitMs,
    );
    return noteOf(await new SourceFinder(roots, {}).find(LIB));
  };

  it("is asked only when it is set, and never for one of GOPRIVATE's modules", async () => {
    const proxy = await serve((_, reply) => reply.end(zip));
    onTestFinished(() => void vi.unstubAllEnvs());
    vi.stubEnv('GOPROXY', proxy.url);
    expect(await find()).toBe('missing');
    vi.stubEnv('GONOPROXY', '*.test,example.org/B*');
    expect(await find(proxy.url)).toBe('missing');
    vi.stubEnv('GONOPROXY', '*.test');
    expect(await find(proxy.url)).toBe('zipped');
    expect(proxy.requests.map(({ url }) => url)).toEqual(['/example.org/!big/lib/@v/v1.0.0.zip']);
  });

  it('that is slow holds nothing up, and its answer is kept for the next to ask', async () => {
    const waiting = [];
    const proxy = await serve((_, reply) => waiting.push(reply));
    expect(await find(proxy.url, 1)).toBe('pending');
    (await eventually('the request', () => waiting[0])).end(zip);
    expect([await find(proxy.url), proxy.requests.length]).toEqual(['zipped', 1]);
  });

  it('that sends a page is reported', async () => {
    expect(await find((await serve((_, reply) => reply.end('<html>'))).url)).toBe('failed');
  });

  it.each([
    ['corp.test/a/b', 'corp.test', true],
    ['git.corp.test/a', '*.corp.test', true],
    ['corp.test/team1/b', 'x.org,corp.test/team[0-9]/', true],
    ['corp.tested/a', 'corp.test', false],
    ['corpxtest/a', 'corp.test', false],
    ['corp.test/a', '', false],
    ['corp.test/a', 'corp.test/[z-a]b,[,(', false],
  ])('%s is private by "%s": %s', (module, patterns, expected) => {
    expect(isPrivate(module, patterns)).toBe(expected);
  });
});

it('keeps downloads within the size of the cache', async () => {
  const host = await serve(({ url }, reply) =>
    reply.end(Buffer.alloc(url === '/large' ? 200_000 : 40_000)),
  );
  const budget = cacheBudget();
  onTestFinished(() => setCacheBudget(budget));
  setCacheBudget(100_000);
  const fetch = fetcher(settingsWith({}), 60_000);
  const get = (path: string) => fetch({ url: `${host.url}/${path}`, maxBytes: 1e6, isFixed: true });
  for (const path of ['a', 'b', 'a', 'c', 'a', 'b']) await get(path);
  expect(host.requests.map(({ url }) => url)).toEqual(['/a', '/b', '/c', '/b']);
  await expect(get('large')).rejects.toThrow('LEAKSCOPE_MAX_SOURCE_DOWNLOAD_BYTES');
});
