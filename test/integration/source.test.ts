import { execFileSync } from 'node:child_process';
import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { zipSync } from 'fflate';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { leaklabDir } from '../support/leaklab';
import { startMockServer } from '../support/mock-server';
import { needsCommand } from '../support/needs';
import { runCli, scratchDir, startServer, type Server } from '../support/server';
import { recorded, truthOf } from '../support/snapshots';
import { commit, writeFiles } from '../support/source';

const hasGo = needsCommand('go');
const { site } = truthOf('heap-leak');
const SITE_FILE = site.file.replace('leaklab/', '');
const heaps = recorded('heap-leak', 'heap');
const MARKER = `// leak:${site.scenario}`;

const lineAt = (source, number: number) => source.lines.find((line) => line.number === number).text;

async function firstFinding(args: string[], env = {}) {
  return JSON.parse((await runCli(['analyze', '--json', ...args], { env })).stdout).findings[0];
}

function copyOfLeaklab(root = scratchDir()) {
  for (const part of ['go.mod', 'service.go', 'lab', 'patterns', 'shop'])
    cpSync(join(leaklabDir, part), join(root, part), { recursive: true });
  return root;
}

function moveLines(root: string) {
  const file = join(root, SITE_FILE);
  writeFileSync(file, '\n'.repeat(20) + readFileSync(file, 'utf8'));
}

describe('analyze --source', () => {
  it('shows the marked line, and without the flag says how to get it', async () => {
    const text = async (...flags: string[]) =>
      (await runCli(['analyze', ...heaps, ...flags])).stdout;
    expect(await text('--source', leaklabDir)).toMatch(new RegExp(`> ${site.line} .*${MARKER}`));
    expect(await text()).toContain('add --source DIR');
  });

  it.runIf(needsCommand('git'))(
    'refuses a checkout that has moved on, until it is told the revision',
    async () => {
      const root = copyOfLeaklab();
      commit(root, 'v1.0.0');
      moveLines(root);
      const args = [...heaps, '--source', root];
      const { stdout } = await runCli(['analyze', ...args]);
      expect(stdout.replace(/\s+/g, ' ')).toMatch(/does not match the profile.*--revision/);
      expect(stdout).not.toContain('← allocated here');
      const { source } = await firstFinding([...args, '--revision', '1.0.0']);
      expect(source.file).toBe(SITE_FILE);
      expect(lineAt(source, site.line)).toContain(MARKER);
      expect(await runCli(['analyze', ...args, '--revision', 'v2'])).toMatchObject({
        status: 2,
        stderr: expect.stringContaining('v2 is not a commit'),
      });
    },
  );

  it.runIf(hasGo)(
    "shows a dependency's line at the version that was built, from the module cache or a proxy",
    async () => {
      const LIB = 'example.org/Pool';
      const zipOf = (version: string) =>
        zipSync({
          [`${LIB}@${version}/go.mod`]: Buffer.from(`module ${LIB}\n`),
          [`${LIB}@${version}/pool.go`]: Buffer.from(
            `package pool\n\nfunc Work(jobs chan int) {\n\t<-jobs // of ${version}\n}\n`,
          ),
        });
      const versions = ['v1.0.0', 'v1.1.0', 'v1.2.0'];
      const published = writeFiles(
        Object.fromEntries(
          versions.flatMap((version) => [
            [`example.org/!pool/@v/${version}.zip`, zipOf(version)],
            [`example.org/!pool/@v/${version}.mod`, `module ${LIB}\n`],
            [`example.org/!pool/@v/${version}.info`, JSON.stringify({ Version: version })],
          ]),
        ),
      );
      const root = writeFiles({
        'go.mod': `module shop\n\ngo 1.21\n\nrequire ${LIB} v1.1.0\n`,
        'main.go': `package main
        import ("os"; "runtime"; "time"; pool "${LIB}")
        func main() {
          for i := 0; i < 5000; i++ {
            go pool.Work(nil)
          }
          time.Sleep(200 * time.Millisecond)
          dump := make([]byte, 1<<24)
          os.Stdout.Write(dump[:runtime.Stack(dump, true)])
        }`,
      });
      const GOMODCACHE = scratchDir();
      const settings = {
        GOMODCACHE,
        GOPROXY: `file://${published}`,
        GOSUMDB: 'off',
        GOFLAGS: '-mod=mod -modcacherw',
      };
      const go = (...args: string[]) =>
        execFileSync('go', args, {
          cwd: root,
          env: { ...process.env, ...settings },
          stdio: 'pipe',
          maxBuffer: 1 << 24,
        });
      go('mod', 'download', ...versions.map((version) => `${LIB}@${version}`));
      const args = [
        join(writeFiles({ 'dump.txt': go('run', '-trimpath', '.') }), 'dump.txt'),
        '--source',
        root,
      ];

      const cached = await firstFinding(args, { GOMODCACHE });
      expect(cached.source).toMatchObject({ from: 'the module cache' });
      expect(lineAt(cached.source, cached.site.line)).toBe('\t<-jobs // of v1.1.0');
      expect(lineAt(cached.creatorSource, cached.creator.line)).toContain('go pool.Work(nil)');

      const proxy = await startMockServer(({ url }, reply) =>
        reply.end(readFileSync(join(published, url!))),
      );
      onTestFinished(proxy.stop);
      const fetched = await firstFinding(args, {
        GOMODCACHE: scratchDir(),
        LEAKSCOPE_GOPROXY: proxy.url,
      });
      expect(fetched.source).toEqual({ ...cached.source, from: 'the module proxy' });
    },
  );
});

describe("a service's source", () => {
  const TOKEN = 'an-admin-token-of-some-length';
  const allowed = scratchDir();
  const checkout = copyOfLeaklab(join(allowed, 'leaklab'));
  const ids: string[] = [];
  let server: Server;
  const put = (body: object, service = 'shop') =>
    server.api('PUT', `/api/v1/services/${service}/source`, body);
  const listingPath = (query: Record<string, string>) =>
    `/api/v1/views/listing?${new URLSearchParams({ target: ids.at(-1)!, fn: site.function, ...query })}`;

  beforeAll(async () => {
    const env = {
      LEAKSCOPE_PUBLIC_URL: 'https://leaks.example.com',
      LEAKSCOPE_ADMIN_TOKEN: TOKEN,
      LEAKSCOPE_SOURCE_ROOTS: allowed,
    };
    server = await startServer({ env, token: TOKEN });
    for (const file of heaps)
      ids.push((await server.upload(file, { service: 'shop' })).snapshots[0].id);
    expect((await put({ checkout })).status).toBe(200);
  });
  afterAll(() => server.stop());

  it('must be a folder within the roots', async () => {
    for (const path of [
      leaklabDir,
      `${allowed}/..`,
      join(allowed, 'none'),
      join(checkout, 'go.mod'),
      'leaklab',
    ]) {
      expect([path, (await put({ checkout: path })).status]).toEqual([path, 400]);
    }
  });

  it('gives the list, the finding and the command one answer', async () => {
    const [finding] = (await server.get('/api/v1/services/shop/findings')).findings;
    const { pattern, code, source } = await firstFinding([...heaps, '--source', checkout]);
    expect([finding.pattern, finding.code, finding.source.lines]).toEqual([
      pattern,
      code,
      source.lines,
    ]);
    expect((await server.get('/api/v1/services')).services[0].report.finding.pattern).toBe(pattern);
  });

  it('keeps a token out of replies and of the database, and from any other host', async () => {
    await server.upload(heaps[0], { service: 'hosted' });
    const hasToken = async (url: string, token?: string) =>
      (await put({ repository: { kind: 'gitlab', url, token } }, 'hosted')).json.repository
        .hasToken;
    const [first, second] = await Promise.all(
      [0, 1].map(() => startMockServer((_, reply) => reply.writeHead(404).end())),
    );
    onTestFinished(async () => void (await Promise.all([first.stop(), second.stop()])));
    expect(await hasToken(`${first.url}/acme/a`, 'very-secret')).toBe(true);
    expect(await hasToken(`${first.url}/acme/b`)).toBe(true);
    const [{ id }] = (await server.upload(heaps.at(-1)!, { service: 'hosted' })).snapshots;
    await server.get(listingPath({ target: id }));
    expect(first.requests[0].headers.authorization).toBe('Bearer very-secret');
    const stored = ['leakscope.db', 'leakscope.db-wal'].map((name) =>
      readFileSync(join(server.dataDir, name), 'latin1'),
    );
    expect(
      stored.join() + JSON.stringify(await server.get('/api/v1/services/hosted/source')),
    ).not.toContain('very-secret');
    expect(await hasToken(`${second.url}/acme/b`)).toBe(false);
  });

  it.runIf(hasGo).each([
    ['alloc_space', undefined],
    ['inuse_space', -2],
  ])('is listed as go tool pprof lists it: %s, with base %s', async (type, base) => {
    const flags = [
      `-sample_index=${type}`,
      '-unit=B',
      '-symbolize=none',
      `-source_path=${allowed}`,
    ];
    if (base) flags.push(`-diff_base=${heaps.at(base)}`);
    const options = { stdio: 'pipe', encoding: 'utf8' } as const;
    const printed = execFileSync(
      'go',
      ['tool', 'pprof', ...flags, '-list=^leaklab/', heaps.at(-1)!],
      options,
    );
    const routines = [...printed.matchAll(/^ROUTINE =+ (.*) in (.*)\n.*\n((?: .*\n)*)/gm)];
    let lines = 0;
    for (const [, fn, file, body] of routines.filter(([, , , body]) => !body.includes('Error:'))) {
      const rows = [...body.matchAll(/^ +(\S+) +(\S+) +(\d+):(.*)$/gm)]
        .map(([, flat, cum, number, text]) => [
          +number,
          parseInt(flat) || 0,
          parseInt(cum) || 0,
          text,
        ])
        .filter(([, flat, cum]) => flat || cum);
      const { files } = await server.get(
        listingPath({ fn, type, ...(base && { base: ids.at(base) }) }),
      );
      const listed = files.find(({ frame }) => file.endsWith(frame.file));
      const ours = listed?.lines.filter(({ flat, cum }) => flat || cum) ?? [];
      expect(
        ours.map(({ number, flat, cum }) => [number, flat, cum, lineAt(listed.source, number)]),
        fn,
      ).toEqual(rows);
      lines += rows.length;
    }
    expect(lines).toBeGreaterThan(1);
  });

  it('reaches a share link only as it was saved', async () => {
    const { findings, window } = await server.get('/api/v1/services/shop/findings');
    const range = new URLSearchParams(window);
    const snapshot = `/snapshots/${ids.at(-1)}?${new URLSearchParams({ fn: site.function })}`;
    async function share(...paths: string[]) {
      const views = paths.map((path) => ({ title: 'View', path }));
      const { id } = (await server.api('POST', '/api/v1/investigations', { title: 'Leak', views }))
        .json;
      const { url } = (await server.api('POST', `/api/v1/investigations/${id}/share-links`, {}))
        .json;
      const opened = await fetch(server.url + new URL(url).pathname, { redirect: 'manual' });
      const headers = { cookie: opened.headers.get('set-cookie')!.split(';')[0] };
      const read = async (path: string) => {
        const reply = await fetch(server.url + path, { headers });
        expect([path, reply.status]).toEqual([path, 200]);
        return reply.text();
      };
      const sides = {
        beforeFrom: window.from,
        beforeTo: window.to,
        afterFrom: window.from,
        afterTo: window.to,
      };
      const pages = [
        `/api/v1/services/shop/findings?${range}`,
        `/api/v1/services/shop/fix?${new URLSearchParams(sides)}`,
        listingPath({}),
        `/api/v1/investigations/${id}/export?format=markdown`,
      ];
      const showsLine = () =>
        Promise.all(pages.map(async (path) => (await read(path)).includes(MARKER)));
      return { read, showsLine, markdown: pages[3] };
    }
    const without = await share(`/services/shop?${range}`, snapshot);
    const saved = await share(
      `/services/shop/findings/${findings[0].key}?${range}`,
      `${snapshot}&list=true`,
    );
    expect(await without.showsLine()).toEqual([false, false, false, false]);
    const [listed] = JSON.parse(
      await without.read(`/api/v1/services/shop/findings?${range}`),
    ).findings;
    expect([listed.pattern, listed.code]).toEqual([findings[0].pattern, undefined]);

    const other = listingPath({ fn: findings[0].stack[1].function });
    expect((await server.get(other)).files[0]).toHaveProperty('source');
    expect(JSON.parse(await saved.read(other)).files[0]).not.toHaveProperty('source');

    moveLines(checkout);
    expect((await server.get(listingPath({}))).files[0].gap.reason).toBe('mismatch');
    expect(await saved.showsLine()).toEqual([true, true, true, true]);
    expect((await server.api('GET', saved.markdown)).bytes.toString()).toMatch(
      new RegExp(`\`\`\`go\n[^\`]*> ${site.line} .*${MARKER}`),
    );
  });
});
