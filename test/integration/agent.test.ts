import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { startLeaklab } from '../support/leaklab';
import { awaitSnapshots, singleFixture, snapshotsOf } from '../support/mock-target';
import { needs, needsCommand } from '../support/needs';
import { freePort } from '../support/postgres';
import {
  cliPath,
  eventually,
  runCli,
  scratchDir,
  startServer,
  type Server,
} from '../support/server';

// eBPF needs root and a willing kernel, so these stand in for the tracers, in their layouts.
const MEMLEAK = `echo "[10:00:00] Top 1000 stacks with outstanding allocations:"
printf '\\t%d bytes in %d allocations from stack\\n\\t\\tdecode_image+0x1d [app]\\n' $((n * 1000)) $n`;
const CGOLEAK = `echo '*------*--------------*'; echo '| SIZE | STACK TRACE  |'; echo '*------*--------------*'
echo "| $n kB | decode_image |"; echo '*------*--------------*'`;

function fakeTracer(name: string, body: string) {
  const path = join(scratchDir(), name);
  writeFileSync(path, `#!/bin/sh\necho "$@" > "$0.args"\n${body}\n`, { mode: 0o755 });
  return path;
}

function startAgent(url: string, service: string, ...args: string[]) {
  const child = spawn(process.execPath, [
    cliPath,
    'agent',
    '--url',
    url,
    '--service',
    service,
    '--interval',
    '1',
    ...args,
  ]);
  const status = once(child, 'close').then(([code]) => code);
  let log = '';
  child.stderr.on('data', (chunk) => (log += chunk));
  onTestFinished(() => void child.kill('SIGKILL'));
  return { child, status, log: () => log };
}

describe.runIf(needs('Linux', process.platform === 'linux'))('leakscope agent', () => {
  let server: Server;
  const ownPid = ['--pid', String(process.pid)];
  beforeAll(async () => void (server = await startServer()));
  afterAll(() => server.stop('SIGKILL'));

  test.runIf(needsCommand('go'))('sends profiles with RSS, and ends with the process', async () => {
    const lab = await startLeaklab({
      scenario: 'cgo-malloc',
      tick: '0',
      metrics: false,
      version: 'v4',
    });
    onTestFinished(lab.stop);
    await lab.step(20);
    const agent = startAgent(
      server.url,
      'beside',
      '--pprof',
      lab.url,
      '--pid',
      String(lab.pid),
      '--instance',
      'pod',
    );
    const [, metrics] = await awaitSnapshots(server, 'beside', 'metrics', 2);
    const pages = Number(readFileSync(`/proc/${lab.pid}/statm`, 'utf8').split(' ')[1]);
    expect(metrics.totals.rss_bytes / (pages * 4096)).toBeCloseTo(1, 0);
    expect(metrics.totals.heap_alloc_bytes).toBeGreaterThan(0);
    expect(Date.now() / 1000 - metrics.totals.start_time_seconds).toSatisfy(
      (age: number) => age > 0 && age < 300,
    );
    const [, heap] = await snapshotsOf(server, 'beside', 'heap');
    expect(heap).toMatchObject({
      capturedAt: metrics.capturedAt,
      instance: 'pod',
      version: 'v4',
      origin: 'push',
    });
    await lab.stop();
    expect(await agent.status).toBe(0);
  });

  test.each([
    ['memleak', MEMLEAK, `-p ${process.pid} -T 1000 1`],
    ['cgoleak', CGOLEAK, `--pid ${process.pid} --interval 1`],
  ])('runs %s, and sends each report while it runs', async (name, report, args) => {
    const tracer = fakeTracer(name, `for n in 1 2 3; do\n${report}\ndone\nexec sleep 600`);
    const agent = startAgent(server.url, name, ...ownPid, '--tracer', tracer);
    const reports = await awaitSnapshots(server, name, 'native', 3);
    expect(reports.map(({ totals }) => totals.inuse_space)).toEqual([1000, 2000, 3000]);
    expect(readFileSync(`${tracer}.args`, 'utf8').trim()).toBe(args);
    agent.child.kill('SIGTERM');
    expect(await agent.status).toBe(0);
  });

  test("keeps a pipe's reports until the server is up", async () => {
    const port = await freePort();
    const agent = startAgent(`127.0.0.1:${port}`, 'piped', '--tracer', '-');
    spawn('sh', ['-c', `for n in 1 2; do\n${MEMLEAK}\ndone`]).stdout.pipe(agent.child.stdin);
    await eventually('the agent to fail', () => agent.log().includes('Cannot reach'));
    const startedAt = Date.now();
    const late = await startServer({ port });
    onTestFinished(() => void late.stop('SIGKILL'));
    expect(await agent.status).toBe(0);
    const reports = await snapshotsOf(late, 'piped');
    expect(reports.map(({ totals }) => totals.inuse_space)).toEqual([1000, 2000]);
    expect(Date.parse(reports[1].capturedAt)).toBeLessThan(startedAt + 2);
  });

  test('a poll that is sent twice is stored once', async () => {
    const form = new FormData();
    form.append('heap', new Blob([singleFixture('heap.pb.gz')]));
    for (const time of ['09:00', '09:00', '09:01']) {
      const { status } = await server.api(
        'POST',
        `/api/v1/polls?service=again&at=2026-03-02T${time}Z`,
        form,
      );
      expect(status).toBe(201);
    }
    expect(await snapshotsOf(server, 'again')).toHaveLength(2);
  });

  test.each([
    [[], 'Specify what to watch'],
    [['--pid', '4194304'], 'There is no process'],
    [['--tracer', 'memleak'], 'needs --pid'],
    [[...ownPid, '--tracer', '/missing/cgoleak'], 'Cannot find'],
    [[...ownPid, '--tracer', fakeTracer('cgoleak', 'exit 1')], 'ended (1) before any report'],
  ])('stops with the cause for %j', async (args, cause) => {
    const { status, stderr } = await runCli([
      'agent',
      '--url',
      server.url,
      '--service',
      'misused',
      ...args,
    ]);
    expect([status, stderr]).toEqual([2, expect.stringContaining(cause)]);
  });
});
