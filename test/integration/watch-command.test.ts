import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { describe, expect, onTestFinished, test } from 'vitest';
import { leakingLine, startLeaklab } from '../support/leaklab';
import { startMockServer } from '../support/mock-server';
import { servePages } from '../support/mock-target';
import { needsCommand } from '../support/needs';
import { cliPath, eventually, runCli, scratchDir } from '../support/server';

/** Runs until its progress says `sign`, and then gets Ctrl-C. */
async function watchUntil(sign: string, args: string[]) {
  const child = spawn(process.execPath, [
    cliPath,
    'watch',
    '--json',
    '--interval',
    '500ms',
    ...args,
  ]);
  onTestFinished(() => void child.kill('SIGKILL'));
  let progress = '';
  child.stderr.on('data', (chunk) => (progress += chunk));
  const [output, exited] = [text(child.stdout), once(child, 'exit')];
  await eventually(`"${sign}" in the progress`, () => progress.includes(sign));
  child.kill('SIGINT');
  return { report: JSON.parse(await output), status: (await exited)[0] };
}

describe.runIf(needsCommand('go'))('a real leak', () => {
  test('ends with its site and status 1, and the saved captures say the same', async () => {
    const lab = await startLeaklab({ scenario: 'held-buffers', tick: '250ms' });
    onTestFinished(() => lab.stop());
    const folder = join(scratchDir(), 'new/profiles');
    const { report, status } = await watchUntil('So far: Leak', [lab.url, '--save', folder]);
    // The goroutine's send or the buffer that it holds may be the first to show.
    const site = { function: leakingLine('held-buffers').function };
    expect([status, report.findings[0].site]).toMatchObject([1, site]);

    const saved = JSON.parse((await runCli(['analyze', folder, '--json'])).stdout);
    expect(saved).toMatchObject({ snapshots: report.snapshots, instances: [''], warnings: [] });
    expect(saved.findings[0].site).toMatchObject(site);
  });
});

test('a process that stops answering still gets its report, with the cause', async () => {
  let polls = 0;
  const serve = servePages();
  const target = await startMockServer((request, reply) => {
    if (request.url === '/debug/pprof/heap') polls++;
    if (polls > 1) reply.writeHead(503).end();
    else serve(request, reply);
  });
  onTestFinished(target.stop);
  const { report, status } = await watchUntil('503', [target.url]);
  expect([status, report.snapshots]).toEqual([0, ['heap', 'goroutine', 'metrics'].length]);
  expect(report.warnings).toEqual([expect.stringContaining('answered 503')]);
});

test('it ends by itself at --for', async () => {
  const target = await startMockServer(servePages());
  onTestFinished(target.stop);
  const { status, stdout } = await runCli(['watch', target.url, '--for', '1s', '--json']);
  expect([status, JSON.parse(stdout).window]).toEqual([0, expect.any(Object)]);
});

test('a wrong address or time ends it at once, with the cause', async () => {
  const target = await startMockServer(servePages({}));
  onTestFinished(target.stop);
  expect(await runCli(['watch', target.url])).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('net/http/pprof'),
  });
  expect(await runCli(['watch', target.url, '--for', '10'])).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('such as 30s'),
  });
});
