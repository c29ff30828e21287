import { spawn } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { zipSync } from 'fflate';
import { bytesOf, coreHead, madeCapture } from '../support/captures';
import { leakingLine, startLeaklab } from '../support/leaklab';
import { needs, needsCommand } from '../support/needs';
import { cliPath, scratchDir } from '../support/server';
import {
  drop,
  expectAccessibleInBothThemes,
  follow,
  lineOf,
  press,
  verdict,
} from './dashboard-helpers';
import { expect, expectAccessible, test } from './fixtures';
import {
  choose,
  expectFitsPhone,
  expectNoInjectedMarkup,
  frame,
  graph,
  MARKUP,
  rows,
} from './workbench-helpers';

test("the example's heap leak leads from its holder to the captures, and back to the line", async ({
  page,
}) => {
  const line = lineOf(leakingLine('unbounded-map'));
  const growth = /a map that grew from [\d,]+ to [\d,]+ entries/;
  await page.goto('/');
  await press(page, 'Open a heap leak');
  await expect(verdict(page)).toContainText(/The memory is held by .*entries\[\]/, {
    timeout: 120_000,
  });
  await follow(page, 'Evidence and fix');
  await expect(page.getByRole('region', { name: 'Finding' }).getByRole('heading')).toContainText(
    growth,
  );
  await expectAccessible(page);

  await follow(page, 'Compare the captures');
  const chosen = page.getByRole('region', { name: 'Chosen row' });
  await expect(rows(page, 'Paths').first()).toContainText(growth);
  await expect(chosen).toContainText(line);
  await choose(page, 'Allocation sites');
  await expect(rows(page, 'Allocation sites').first()).toContainText(line);
  await expect(chosen.getByRole('list', { name: 'Holders' })).toContainText(growth);
  await expectAccessibleInBothThemes(page);
  await choose(page, 'Types');
  await expect(rows(page, 'Types').first()).toContainText('[]uint8');

  await choose(page, 'Flame graph');
  await frame(graph(page), 'catalog').click();
  await press(page, 'List what it holds');
  await page.reload();
  await expect(page.getByText(/MiB of .* reachable/)).toBeVisible();
  await expect(rows(page, 'Paths').first()).toContainText('catalog[].photo');

  await press(page, 'Save view');
  await press(page, 'Save');
  await follow(page, 'Open the investigation');
  await expect(rows(page, 'Largest holders').first()).toContainText('catalog[].photo');
  await page.getByRole('link', { name: /^Open view/ }).click();
  await expect(chosen).toContainText('loadCatalog');
  await expectFitsPhone(page);
});

test('a dropped core stays on this machine, and names in a capture stay text', async ({
  page,
  server,
}) => {
  const core = join(scratchDir(), 'core.4711');
  writeFileSync(core, coreHead());
  const zip = join(scratchDir(), 'incident.zip');
  writeFileSync(zip, zipSync({ 'pod/memory.gz': gzipSync(coreHead()) }));
  const posted: string[] = [];
  page.on('request', (request) => request.method() === 'POST' && posted.push(request.url()));
  await page.goto('/');
  await drop(page, [zip]);
  await expect(page.getByText('pod/memory.gz: This is a core dump').first()).toBeVisible();
  await page.goto('/');
  await drop(page, [core]);
  await expect(page.getByText('leakscope holders FILE --binary PROGRAM').first()).toBeVisible();
  expect(posted).toEqual([]);

  const capture = madeCapture([{ path: `main.cache.${MARKUP}`, bytes: 64, type: MARKUP }]);
  const [{ id }] = (await server.upload(bytesOf(capture), { service: 'api' })).snapshots;
  await page.goto(`/snapshots/${id}`);
  await expect(page.getByRole('region', { name: 'Chosen row' })).toContainText(MARKUP);
  await expectNoInjectedMarkup(page);
  await choose(page, 'Flame graph');
  await expect(frame(graph(page), MARKUP)).toBeVisible();
  await expectNoInjectedMarkup(page);
});

test('a button on the finding has the agent capture its holder', async ({ page, server }) => {
  test.skip(
    !needs('Linux on amd64', process.platform === 'linux' && process.arch === 'x64') ||
      !needsCommand('go'),
  );
  const lab = await startLeaklab({ scenario: 'listeners', tick: '0' });
  for (let i = 0; i < 20; i++) {
    // About 40 MiB in all. At 16, an unlucky draw of heap samples gives no finding.
    await lab.step(5);
    await server.upload(await lab.get('/debug/pprof/heap'), { service: 'api', instance: 'pod 1' });
  }
  const { findings } = await server.get('/api/v1/services/api/findings');
  const flags = [
    '--url',
    server.url,
    '--service',
    'api',
    '--pid',
    String(lab.pid),
    '--allow-holders',
  ];
  const agent = spawn(process.execPath, [
    cliPath,
    'agent',
    ...flags,
    '--instance',
    'pod 1',
    '--max-pause',
    '30s',
  ]);
  try {
    await expect
      .poll(async () => (await server.get('/api/v1/services/api/captures')).agents)
      .toHaveLength(1);
    await page.goto(`/services/api/findings/${findings[0].key}`);
    await expect(page.getByText('leakscope holders --pid PID')).toContainText("--instance 'pod 1'");
    await press(page, 'Capture holders…');
    await expect(page.getByRole('dialog')).toContainText('be paused for at most 30 s');
    await press(page, 'Pause and capture');
    await expect(page.getByRole('region', { name: 'Finding' })).toContainText(
      'listeners[key], a map with',
      { timeout: 120_000 },
    );
    await expect(page.getByRole('heading', { level: 1 })).toHaveText('Listeners that pile up');

    await lab.stop();
    await press(page, 'Capture again…');
    await press(page, 'Pause and capture');
    await expect(page.getByRole('alert').filter({ hasText: 'failed' })).toContainText(
      'The process has ended.',
    );
  } finally {
    agent.kill('SIGKILL');
    await lab.stop();
  }
});
