import { execFileSync, spawnSync } from 'node:child_process';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { traceOf } from '@/lib/trace/summary';
import { needs } from '../support/needs';
import { runCli, scratchDir, startServer, type Server } from '../support/server';
import { readSnapshot } from '../support/snapshots';
import { asPeerCounts, buildTraceTool, exactPart, goStatementLine } from '../support/traces';
import { traceBytesOf, traceFixture, type PeerCounts } from '../support/traces';

const CREATOR = { function: 'main.notify', line: goStatementLine('notify') };

function unpacked(name: string, end?: number) {
  const file = join(scratchDir(), `${name}.trace`);
  writeFileSync(file, traceBytesOf(name).subarray(0, end));
  return file;
}

describe.runIf(needs('Go', !spawnSync('go', ['version']).error))('against x/exp/trace', () => {
  let peer: string;
  beforeAll(async () => void (peer = await buildTraceTool('peer')), 300_000);

  const names = readdirSync(dirname(traceFixture(''))).flatMap(
    (file) => /.*(?=\.trace\.gz$)/.exec(file) ?? [],
  );
  test.each(names)('%s has the same counts', async (name) => {
    const file = unpacked(name);
    const theirs: PeerCounts = JSON.parse(execFileSync(peer, [file], { encoding: 'utf8' }));
    const ours = asPeerCounts(traceOf(await readSnapshot(readFileSync(file)))!);
    expect(Object.keys(theirs.sites).length).toBeGreaterThan(1);
    expect(exactPart(ours)).toEqual(exactPart(theirs));
    for (const [key, { longestMs }] of Object.entries(theirs.sites)) {
      expect(ours.sites[key].longestMs).toBeCloseTo(longestMs, 1);
    }
  });
});

describe('the commands', () => {
  test('analyze names the go statement, and fails for the leak', async () => {
    const { status, stdout } = await runCli(['analyze', unpacked('go1.23-leaks'), '--json']);
    expect(status).toBe(1);
    expect(JSON.parse(stdout).findings[0]).toMatchObject({ kind: 'goroutine', creator: CREATOR });
  });

  test('inspect streams a file that is over the size limit, and warns of a cut', async () => {
    const env = { LEAKSCOPE_MAX_UPLOAD_BYTES: '1000' };
    const { stdout } = await runCli(['inspect', unpacked('go1.26-leaks', -100)], { env });
    expect(stdout).toContain(`started by main.notify (tracelab/leaks.go:${CREATOR.line})`);
    expect(stdout).toContain('Warning: The trace is cut short.');
  });

  test('a trace that cannot be read is named', async () => {
    const file = unpacked('go1.26-leaks', 100);
    const { status, stderr } = await runCli(['inspect', file]);
    expect(status).toBe(2);
    expect(stderr).toContain(`${file}: The execution trace is cut short`);
  });
});

describe('the server', () => {
  const bytes = traceBytesOf('go1.26-leaks');
  let server: Server;
  let id: string;
  beforeAll(async () => {
    server = await startServer();
    [{ id }] = (await server.upload(bytes, { service: 'lab' })).snapshots;
  });
  afterAll(() => server.stop());

  test('finds the leak in an upload, and keeps its bytes', async () => {
    const { verdict, findings } = await server.get('/api/v1/services/lab/findings');
    expect(verdict).toBe('leak');
    expect(findings[0]).toMatchObject({ creator: CREATOR, trace: { snapshotId: id } });
    const view = await server.get(`/api/v1/views/trace?target=${id}&row=${findings[0].trace.site}`);
    expect(view.chosen).toMatchObject({ creator: CREATOR, findingKey: findings[0].key });
    const raw = await server.api('GET', `/api/v1/snapshots/${id}/raw`);
    expect(raw.bytes.equals(bytes)).toBe(true);
  });

  test('searches and exports the table', async () => {
    const csv = await server.api('GET', `/api/v1/views/trace/export?target=${id}&search=startPool`);
    const [, ...rows] = csv.bytes.toString().trim().split(/\r?\n/);
    expect(rows).toContainEqual(expect.stringMatching(/^main.startPool.func1,go,.*,200,0,200,/));
    expect(rows.every((row) => /startPool|main.init/.test(row))).toBe(true);
  });

  test('carries a saved trace through Markdown and a bundle', async () => {
    const body = { title: 'Senders', views: [{ title: 'Trace', path: `/snapshots/${id}` }] };
    const saved = (await server.api('POST', '/api/v1/investigations', body)).json;
    const exported = async (investigation: string, format: string) =>
      (await server.api('GET', `/api/v1/investigations/${investigation}/export?format=${format}`))
        .bytes;
    const row = `started by \`main.notify (tracelab/leaks.go:${CREATOR.line})\``;
    expect(String(await exported(saved.id, 'markdown'))).toContain(row);
    const bundle = await exported(saved.id, 'bundle');
    await server.api('DELETE', `/api/v1/snapshots/${id}`);
    const imported = await server.api('POST', '/api/v1/investigations/import', bundle);
    expect(imported.status).toBe(201);
    expect(String(await exported(imported.json.id, 'markdown'))).toContain(row);
  });
});
