import { writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { encodePprof } from '@/lib/profile/encode';
import { withQuery, type Query } from '@/lib/util/url';
import { pprofTop } from '../leaklab/record/pprof';
import { copies, dumpOf } from '../support/dumps';
import { needsCommand } from '../support/needs';
import { runCli, scratchDir, startServer, type Server } from '../support/server';
import { folded } from '../support/folded';
import { fixture, recorded, truthOf } from '../support/snapshots';

const truth = truthOf('heap-leak');
const files = recorded('heap-leak', 'heap');
const [first, last] = [files[0], files.at(-1)!];
const totals: number[] = files.map((file) => truth.totals[basename(file)].inuse_space);
const growth = totals.at(-1)! - totals[0];

let server: Server;
const ids: string[] = [];
const idOf = async (file: string | Uint8Array, service: string): Promise<string> =>
  (await server.upload(file, { service })).snapshots[0].id;
const view = (route: string, query: Query) =>
  server.get(withQuery(`/api/v1/views/${route}`, query));

beforeAll(async () => {
  server = await startServer();
  for (const file of files) ids.push(await idOf(file, 'api'));
});
afterAll(() => server.stop());

describe('diff', () => {
  test('the command and the route agree, and put the leak first', async () => {
    const { stdout, status } = await runCli(['diff', first, last, '--json', '--top', '0']);
    const printed = JSON.parse(stdout);
    expect([status, printed.total, printed.functions[0].name]).toEqual([
      0,
      growth,
      truth.site.function,
    ]);
    const path = `/api/v1/diff?base=${ids[0]}&target=${ids.at(-1)}`;
    expect(await server.get(`${path}&top=0`)).toEqual(printed);
    expect((await server.get(`${path}&type=&top=`)).total).toBe(growth);
    expect((await runCli(['diff', first, last])).stdout).toMatch(/^inuse_space: .* \(\+/);
  });

  test.each([
    [['--top', '-1'], last, /whole number/],
    [['--type', 'cpu'], last, /no sample type "cpu"/],
    [[], fixture('single/cpu.pb.gz'), /heap profile and the target is a cpu/],
    [[], fixture('single/metrics.txt'), /metrics.txt: The file has only metrics/],
  ])('the command refuses %j %s with status 2', async (flags, target, cause) => {
    const result = await runCli(['diff', first, target, '--json', ...flags]);
    expect(result).toMatchObject({ status: 2, stdout: '', stderr: expect.stringMatching(cause) });
  });

  test('the route names what is wrong', async () => {
    const metrics = await idOf(fixture('single/metrics.txt'), 'other');
    const statuses = [];
    for (const rest of ['', '&target=none', `&target=${metrics}`, `&target=${ids[1]}&top=x`]) {
      statuses.push((await server.api('GET', `/api/v1/diff?base=${ids[0]}${rest}`)).status);
    }
    expect(statuses).toEqual([400, 404, 422, 400]);
  });
});

describe('views', () => {
  test('a range is the average of its snapshots, and follows a deletion', async () => {
    const target = 'service=edited&kind=heap';
    const uploaded = [await idOf(first, 'edited'), await idOf(last, 'edited')];
    expect((await view('top', { target })).total / (totals[0] + growth / 2)).toBeCloseTo(1, 5);
    await server.api('DELETE', `/api/v1/snapshots/${uploaded[1]}`);
    expect((await view('top', { target })).total).toBe(totals[0]);
  });

  test('normalising makes the totals equal', async () => {
    const { total, baseTotal } = await view('top', {
      base: ids[5],
      target: ids.at(-1),
      normalize: true,
    });
    expect(total).toBe(totals.at(-1));
    expect(baseTotal).toBeCloseTo(total, 3);
  });

  test("a function's lines name the leak", async () => {
    const { lines } = await view('function', { target: ids.at(-1), fn: truth.site.function });
    expect(lines[0].frame.line).toBe(truth.site.line);
  });

  test('CSV keeps a name that looks like a formula as text', async () => {
    const target = await idOf(encodePprof(folded([['=cmd("a,b")', -5]])), 'csv');
    const { bytes } = await server.api('GET', `/api/v1/views/export?target=${target}&format=csv`);
    expect(bytes.toString().split('\r\n')[1]).toMatch(
      /^"'=cmd\(""a,b""\)",.*,inuse_space,bytes,-5,-5$/,
    );
  });

  test("a group's raw text is the file's own, longest wait first", async () => {
    const waiting = { status: 'chan send', function: 'main.work' };
    const longest = { ...waiting, id: 77, status: 'chan send, 9 minutes' };
    const target = await idOf(dumpOf([...copies(40, { ...waiting, id: 1 }), longest]), 'dump');
    const [{ key }] = (await view('goroutines', { target })).groups;
    const { blocks, blockCount, original } = await view('goroutines/text', { target, key });
    expect([blocks[0], blockCount, original]).toEqual([
      dumpOf([longest]).toString().trim(),
      41,
      true,
    ]);
  });
});

describe.runIf(needsCommand('go'))('views against go tool pprof', () => {
  test("a function's history is its cumulative value in each file", async () => {
    const fn = truth.site.function;
    const { history: over } = await view('about', { target: ids[3] });
    const { points, series } = await view('function/history', { target: ids[3], fn, over });
    expect(points.map((point) => point.snapshot)).toEqual(ids);
    const cumIn = (file: string) => pprofTop(file, 'inuse_space').rows[fn]?.cum ?? 0;
    expect(series[0].values).toEqual(files.map(cumIn));
  });

  test('an exported comparison opens as what -base gives', async () => {
    const query = { base: ids[0], target: ids.at(-1), format: 'pprof' };
    const file = join(scratchDir(), 'diff.pb.gz');
    writeFileSync(file, (await server.api('GET', withQuery('/api/v1/views/export', query))).bytes);
    expect(pprofTop(file, 'inuse_space').rows).toEqual(
      pprofTop(last, 'inuse_space', ['-base', first]).rows,
    );
  });
});
