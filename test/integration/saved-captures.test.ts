import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { holderViewSchema, holdersViewSchema } from '@/lib/views/schemas/holders';
import type { HoldersCapture } from '@/lib/model/holders';
import { formatBytes } from '@/lib/util/display';
import { bytesOf } from '../support/captures';
import { leakingLine } from '../support/leaklab';
import { projectRoot } from '../support/needs';
import { runCli, scratchDir, startServer, type Server } from '../support/server';

const archive = join(projectRoot, 'public/example/heap.tar.gz');
const folder = scratchDir();
execFileSync('tar', ['-xzf', archive, '-C', folder, '--strip-components=1']);
const files = readdirSync(folder)
  .sort()
  .map((name) => join(folder, name));
const paths = files.filter((path) => path.includes('/holders-'));
const [early, late] = paths.map((path): HoldersCapture => JSON.parse(readFileSync(path, 'utf8')));
// The scenario keeps one buffer for each entry of its map.
const [before, after] = [early, late].map(({ holders }) => holders[0]);
const lengths = { kind: 'map', baseLength: before.objects, length: after.objects };
const grew = `grew from ${before.objects.toLocaleString('en')} to ${after.objects.toLocaleString('en')} entries`;

describe('the commands', () => {
  const json = async (...args: string[]) => JSON.parse((await runCli([...args, '--json'])).stdout);

  test('inspect a capture', async () => {
    const totals = { inuse_space: late.reachableBytes, inuse_objects: late.reachableObjects };
    expect((await json('inspect', paths[1])).snapshots).toMatchObject([
      { kind: 'holders', capturedAt: late.capturedAt, totals },
    ]);
  });

  test('compare two', async () => {
    const first = { path: after.path, baseBytes: before.bytes, container: lengths };
    expect((await json('diff', ...paths)).holders[0]).toMatchObject(first);
    const compared = await json('holders', paths[1], '--base', paths[0]);
    expect([compared.reachableBytes, compared.changes[0]]).toMatchObject([
      late.reachableBytes,
      first,
    ]);
    expect(
      (await runCli(['holders', paths[1], '--base', paths[0]])).stdout.split('\n')[4],
    ).toContain(grew);
  });

  test('narrow a saved capture to a site', async () => {
    const { holders, unsampledBytes } = await json('holders', paths[1], '--site', 'loadCatalog');
    expect(holders[0].path).toMatch(/catalog\[\]\.photo$/);
    const unsampled = late.holders.filter(({ allocations }) => allocations.length === 0);
    const bytes = unsampled.reduce((sum, holder) => sum + holder.bytes, 0);
    expect(Math.abs(unsampledBytes - bytes)).toBeLessThan(100);
    expect((await runCli(['holders', paths[1], '--site', 'loadCatalog'])).stdout).toContain(
      `${formatBytes(unsampledBytes)} of the heap is left out`,
    );
  });

  test("put a finding's holder before its summary", async () => {
    const { status, stdout } = await runCli(['analyze', archive]);
    expect(status).toBe(1);
    expect(stdout.replace(/\s+/g, ' ')).toMatch(
      new RegExp(`1\\. LEAK [^.]* [\\d.]+ MiB allocated at .* ${grew}\\. Heap allocated`),
    );
  });
});

describe('the server', () => {
  let server: Server;
  let ids: string[];
  const view = (route: string, query: object) =>
    `/api/v1/views/holders${route}?${new URLSearchParams({ base: ids[0], target: ids[1], ...query })}`;
  beforeAll(async () => {
    server = await startServer();
    const { snapshots } = await server.upload(archive, { service: 'shop', instance: 'pod-1' });
    ids = snapshots.flatMap(({ kind, id }) => (kind === 'holders' ? id : []));
  });
  afterAll(() => server.stop('SIGKILL'));

  test('joins paths and allocation sites both ways, in the shapes that it declares', async () => {
    const { line } = leakingLine('unbounded-map');
    const byPath = holdersViewSchema.parse(await server.get(view('', { sort: 'change' })));
    expect(byPath.total).toMatchObject({
      bytes: late.reachableBytes,
      baseBytes: early.reachableBytes,
    });
    expect(byPath.rows[0].holder).toMatchObject({ path: after.path, container: lengths });
    const ofPath = holderViewSchema.parse(await server.get(view('/row', { key: after.key })));
    expect(ofPath.stacks[0].site.line).toBe(line);
    const [site] = (await server.get(view('', { table: 'sites' }))).rows;
    const ofSite = holderViewSchema.parse(
      await server.get(view('/row', { table: 'sites', key: site.key })),
    );
    expect([site.frame.line, ofSite.holders[0].path]).toEqual([line, after.path]);
    expect((await server.get(view('', { table: 'types' }))).rows[0]).toMatchObject({
      key: '[]uint8',
      bytes: late.types[0].bytes,
    });
  });

  test('shows the newest capture for a range, and refuses a profile', async () => {
    const range = await server.get(
      `/api/v1/views/holders?target=${encodeURIComponent('service=shop&kind=holders')}`,
    );
    expect(range.reachableBytes).toBe(late.reachableBytes);
    const [heap] = (await server.get('/api/v1/services/shop/snapshots?kind=heap')).snapshots;
    expect((await server.api('GET', view('', { base: heap.id }))).json.error.code).toBe(
      'incomparable',
    );
  });

  test('exports the table and the whole capture', async () => {
    const [header, first] = String(
      (await server.api('GET', view('/export', { format: 'csv' }))).bytes,
    ).split(/\r?\n/);
    expect(header).toMatch(/path,bytes,objects,base_bytes,.*,container,length,base_length$/);
    expect(first).toMatch(
      new RegExp(
        `,${after.bytes},${after.objects},${before.bytes},.*,map,${after.objects},${before.objects}$`,
      ),
    );
    expect(await server.get(view('/export', { format: 'json' }))).toEqual(late);
  });

  test('keeps its verdict when a capture with no instance comes days after the profiles', async () => {
    const form = new FormData();
    for (const path of files.filter((each) => each.includes('/heap-')))
      form.append('file', new Blob([readFileSync(path)]), 'heap');
    await server.api('POST', '/api/v1/profiles?service=later&instance=pod-1', form);
    const { verdict, window } = await server.get('/api/v1/services/later/findings');
    await server.upload(bytesOf({ ...late, capturedAt: '2026-03-12T00:00:00Z' }), {
      service: 'later',
    });
    expect(await server.get('/api/v1/services/later/findings')).toMatchObject({
      verdict,
      window,
      findings: [{ holder: { path: after.path, guess: false } }],
    });
    // A range with an end, as a share link has, reads nothing past it.
    expect(
      (await server.get(`/api/v1/services/later/findings?to=${window.to}`)).findings[0].holder,
    ).toBeUndefined();
  });

  test('keeps the holder of a leak that has gone on for days since its capture', async () => {
    const dayOf = (index: number) =>
      new Date(Date.parse(late.capturedAt!) + (index - 20) * 3 * 3_600_000);
    for (const [index, path] of files.filter((each) => each.includes('/heap-')).entries()) {
      await server.upload(path, { service: 'weeks', at: dayOf(index).toISOString() });
    }
    await server.upload(bytesOf(late), { service: 'weeks' });
    const { window, findings } = await server.get('/api/v1/services/weeks/findings?retained=true');
    expect(Date.parse(window.to) - Date.parse(late.capturedAt!)).toBeGreaterThan(48 * 3_600_000);
    expect(findings[0].holder).toMatchObject({ path: after.path, capturedAt: late.capturedAt });
  });

  test('carries holders through Markdown, and through a bundle to another server', async () => {
    const { findings } = await server.get('/api/v1/services/shop/findings');
    const pages = [
      `/services/shop/findings/${findings[0].key}`,
      `/compare?base=${ids[0]}&target=${ids[1]}`,
    ];
    const body = { title: 'Cache', views: pages.map((path) => ({ title: 'View', path })) };
    const { id } = (await server.api('POST', '/api/v1/investigations', body)).json;
    const exported = async (from: Server, own: string, format: string) =>
      (await from.api('GET', `/api/v1/investigations/${own}/export?format=${format}`)).bytes;
    const other = await startServer();
    onTestFinished(async () => void (await other.stop('SIGKILL')));
    const imported = await other.api(
      'POST',
      '/api/v1/investigations/import',
      await exported(server, id, 'bundle'),
    );
    for (const markdown of [
      await exported(server, id, 'markdown'),
      await exported(other, imported.json.id, 'markdown'),
    ]) {
      const [, ofFinding, ofTable] = String(markdown).split('## View');
      expect(ofFinding.trim().split('\n')[0]).toContain(grew);
      expect(ofTable).toContain(`a map that ${grew} |`);
    }
  });
});
