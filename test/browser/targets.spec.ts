import { startLeaklab } from '../support/leaklab';
import { startMockServer } from '../support/mock-server';
import { awaitSnapshots, servePages } from '../support/mock-target';
import { needsCommand } from '../support/needs';
import { expect, expectAccessible, test } from './fixtures';

test('a live process is added, captured from, sped up and removed', async ({ page, server }) => {
  test.skip(!needsCommand('go'));
  const lab = await startLeaklab({ version: 'v9' });
  const dialog = page.getByRole('dialog');
  const row = page.getByRole('list', { name: 'Targets' }).getByRole('listitem');
  async function choose(name: string) {
    await row.getByText('More').click();
    await row.getByRole('button', { name, exact: true }).click();
  }
  try {
    await page.goto('/targets');
    await expect(page.getByText('Nothing is polled yet')).toBeVisible();
    await page.getByRole('button', { name: 'Add a target' }).click();
    await dialog.getByLabel('URL', { exact: true }).fill(`${lab.url}/debug/pprof/heap`);
    await dialog.getByRole('button', { name: 'Add', exact: true }).click();
    await expect(dialog).toContainText(/Found leaklab v9 .* of heap in use, \d+ goroutines/);
    await dialog.getByRole('button', { name: 'Done' }).click();
    await expect(row.getByText('Up', { exact: true })).toBeVisible();
    await expectAccessible(page);

    await row.getByRole('button', { name: 'Capture now' }).click();
    await dialog.getByLabel('Type').selectOption('Goroutine dump');
    await dialog.getByRole('button', { name: 'Capture' }).click();
    await expect(dialog.getByRole('link', { name: 'Open the snapshot' })).toBeVisible();
    await dialog.getByLabel('Type').selectOption('Trace file only');
    await dialog.getByLabel('Seconds').fill('1');
    const download = page.waitForEvent('download');
    await dialog.getByRole('button', { name: 'Capture' }).click();
    expect((await download).suggestedFilename()).toMatch(/^leaklab-.*\.trace$/);
    await dialog.getByRole('button', { name: 'Close' }).click();

    await choose('Diagnostic mode');
    await dialog.getByLabel('Interval in seconds').fill('1');
    await dialog.getByRole('button', { name: 'Start' }).click();
    await awaitSnapshots(server, 'leaklab', 'heap', 3);
    await lab.stop();
    await expect(row).toContainText('refused the connection');

    await choose('Remove');
    await dialog.getByRole('button', { name: 'Remove' }).click();
    await expect(page.getByText('Nothing is polled yet')).toBeVisible();
  } finally {
    await lab.stop();
  }
});

test('on a phone, a 401 is explained and then mended, and a name is discovered', async ({
  page,
}) => {
  const target = await startMockServer((request, reply) => {
    if (request.headers.authorization === 'Bearer right') servePages()(request, reply);
    else reply.writeHead(401).end();
  });
  const dialog = page.getByRole('dialog');
  const row = page.getByRole('list', { name: 'Targets' }).getByRole('listitem').first();
  await page.setViewportSize({ width: 375, height: 700 });
  await page.emulateMedia({ colorScheme: 'dark' });
  try {
    await page.goto('/targets');
    await page.getByRole('button', { name: 'Add a target' }).click();
    await dialog.getByLabel('URL', { exact: true }).fill(target.url);
    await dialog.getByLabel('Service').fill('<b>api</b>');
    await dialog.getByRole('button', { name: 'Add', exact: true }).click();
    await expect(dialog.getByRole('alert')).toContainText('It needs credentials');
    await dialog.getByRole('button', { name: 'Add anyway' }).click();
    await dialog.getByRole('button', { name: 'Done' }).click();
    await expect(row).toContainText(/Down<b>api<\/b>.*401 Unauthorized/);

    await row.getByText('More').click();
    await row.getByRole('button', { name: 'Edit' }).click();
    await dialog.getByText('Credentials and TLS').click();
    await dialog.getByText('More options').click();
    await dialog.getByLabel('Authentication').selectOption('Bearer token');
    await dialog.getByLabel('Token', { exact: true }).fill('right');
    await expectAccessible(page);
    await dialog.getByRole('button', { name: 'Save' }).click();
    await expect(row.getByText('Up', { exact: true })).toBeVisible();

    await page.getByRole('button', { name: 'Discover targets' }).click();
    await dialog.getByLabel('Name and port').fill(`localhost:${target.port}`);
    await dialog.getByLabel('Service').fill('fleet');
    await dialog.getByRole('button', { name: 'Add' }).click();
    await expect(page.getByRole('list', { name: 'Discovery' })).toContainText('1 target of fleet');
    await expect(row).toContainText(/Downfleet.*Discovered/);
    await expectAccessible(page);
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(375);
  } finally {
    await target.stop();
  }
});
