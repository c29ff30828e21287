import { basename, join } from 'node:path';
import { formatBytes } from '@/lib/util/display';
import { leakingLine, leaklabFixtures, startLeaklab } from '../support/leaklab';
import { uploadLeak } from '../support/fresh-leak';
import { needsCommand } from '../support/needs';
import { startServer } from '../support/server';
import { recorded, truthOf } from '../support/snapshots';
import {
  along,
  chart,
  expectAccessibleInBothThemes,
  follow,
  lineOf,
  press,
  verdict,
} from './dashboard-helpers';
import { expect, expectAccessible, test } from './fixtures';
import { choose, expectFitsPhone, expectNoInjectedMarkup, MARKUP, rows } from './workbench-helpers';

test.use({ timezoneId: 'UTC' });

const { site, totals } = truthOf('heap-leak');
const files = recorded('heap-leak', 'heap');
const inUse = files.map((file) => totals[basename(file)].inuse_space);

test('from an empty database to a saved comparison that opens after a restart', async ({
  page,
  server,
  browser,
}) => {
  await page.goto('/');
  await page.locator('input[type=file]:not([webkitdirectory])').setInputFiles(files);
  await verdict(page)
    .getByRole('link', { name: /^Open / })
    .click();

  const heap = chart(page, 'Heap in use');
  await heap.click(await along(heap, 1));
  await expect(page).toHaveURL(/\/snapshots\//);
  await expect(page.getByText(basename(files.at(-1)!))).toBeVisible();
  await page.goBack();

  await press(page, 'Pick two to compare');
  await heap.click(await along(heap, 1));
  await expect(page.getByText('Pick one more')).toBeVisible();
  await heap.click(await along(heap, 0));
  await expect(heap).toHaveAttribute('aria-valuetext', new RegExp(formatBytes(inUse[0])));
  await follow(page, 'Compare');
  const growth = `+${formatBytes(inUse.at(-1) - inUse[0])}`;
  await expect(page.getByText(growth).last()).toBeVisible();

  await press(page, 'Save view');
  await page.getByLabel('Title').fill('The cache never evicts');
  await press(page, 'Save');
  const link = await page.getByLabel('Link to this view').inputValue();
  await page.close();
  await server.stop();

  const restarted = await startServer({ dataDir: server.dataDir, port: server.port });
  const colleague = await browser.newPage();
  try {
    await colleague.goto(link);
    await expect(colleague.getByText('The cache never evicts')).toBeVisible();
    await expect(colleague.getByText(growth).last()).toBeVisible();
    await expect(rows(colleague, 'Functions').first()).toContainText('(*responseCache).store');
  } finally {
    await colleague.close();
    await restarted.stop('SIGKILL');
  }
});

test('ranges, picks and the keyboard, all restored by reload and Back', async ({
  page,
  server,
  expectedErrors,
}) => {
  await uploadLeak(server, 'api', Date.parse('2021-06-01T12:19:00Z'));
  await page.goto('/services/api');
  const heap = chart(page, 'Heap in use');
  await expect(verdict(page)).toContainText('Examined 20 heap captures');
  await expect(chart(page, 'Top sites')).toBeVisible();

  await heap.focus();
  await page.keyboard.press('Home');
  await page.keyboard.press('ArrowRight');
  await expect(heap).toHaveAttribute(
    'aria-valuetext',
    `2021-06-01 12:01:00, pod-1 ${formatBytes(inUse[1])}`,
  );
  await expect(chart(page, 'Top sites')).toHaveAttribute('aria-valuetext', '2021-06-01 12:01:00');
  await page.keyboard.press('Space');
  await rows(page, 'Snapshots').first().getByRole('checkbox').check();
  const picked = page.getByRole('group', { name: 'Picked snapshots' });
  await expect(picked).toContainText('2021-06-01 12:01:00 and 2021-06-01 12:19:00');

  await heap.focus();
  await page.keyboard.press('Home');
  await page.keyboard.press('Shift+PageUp');
  const selected = page.getByRole('group', { name: 'Selected range' });
  await expect(selected).toContainText('12:00:00 to 12:10:00');
  await expect(page).toHaveURL(/selected=/);
  await page.reload();
  await expect(picked.getByRole('link', { name: 'Compare' })).toBeVisible();
  await expectAccessibleInBothThemes(page);
  await press(page, 'Clear the picks');
  await press(page, 'Zoom in');
  await expect(verdict(page)).toContainText('Examined 11 heap captures');
  await expect(page.getByText('This is an earlier range')).toBeVisible();
  await page.goBack();
  await expect(verdict(page)).toContainText('Examined 20 heap captures');

  await heap.hover(await along(heap, 14.5 / 19));
  await page.mouse.down();
  await heap.hover(await along(heap, 17.5 / 19));
  await page.mouse.up();
  await follow(page, 'Explore heap');
  await expect(page.getByText(/12:15:00 to 12:17:00 · 3 snapshots/)).toBeVisible();
  await page.goBack();

  await choose(page, '15m');
  await expect(verdict(page)).toContainText('Examined 16 heap captures');
  await press(page, 'Save view');
  await press(page, 'Save');
  const link = await page.getByLabel('Link to this view').inputValue();
  await server.upload(files[0], { service: 'api', instance: 'pod-1', at: '2021-06-02T00:00:00Z' });
  await page.goto(link);
  await expect(verdict(page)).toContainText('Examined 16 heap captures');

  await page.goto('/services/api?from=2020-01-01&to=2020-01-02');
  await press(page, 'Show everything');
  await expect(verdict(page)).toContainText('Examined 21 heap captures');
  await expectFitsPhone(page);
  expectedErrors.push(/status of 404/);
  await page.goto('/services/gone');
  await expect(page.getByText('There is no service named "gone".')).toBeVisible();
});

test('services are ranked, and can be given a limit, quietened, renamed and deleted', async ({
  page,
  server,
}) => {
  await server.upload(join(leaklabFixtures, 'single/cpu.pb.gz'), { service: 'a-cpu' });
  await uploadLeak(server, 'b-roomy');
  await uploadLeak(server, 'c-tight');
  await page.goto('/services/c-tight/settings');
  await page.getByLabel('Memory limit', { exact: true }).fill('lots');
  await press(page, 'Save');
  await expect(page.getByText('"lots" is not a size.')).toBeVisible();
  await page.getByLabel('Memory limit', { exact: true }).fill('128Mi');
  await page.getByLabel('Name', { exact: true }).fill(MARKUP);
  await press(page, 'Save');
  await expect(page.getByRole('heading', { level: 1 })).toHaveText(MARKUP);
  await expect(page.getByLabel('Memory limit', { exact: true })).toHaveValue('128 MiB');
  await expectAccessible(page);

  await follow(page, 'Services');
  await expect(rows(page, 'Services')).toHaveText([
    /^Leak<img src=x.*MiB\/h.*Time left: \d+ (h|min)/,
    /^Leakb-roomy/,
    /^Too little dataa-cpu/,
  ]);
  await expectNoInjectedMarkup(page);
  await expectAccessibleInBothThemes(page);

  await rows(page, 'Services')
    .nth(1)
    .getByRole('link', { name: lineOf(site) })
    .click();
  await press(page, 'Mark as expected');
  await expect(page.getByText('This growth is marked as expected')).toBeVisible();
  await follow(page, 'b-roomy');
  await expect(verdict(page)).toContainText('apart from growth that is marked as expected');

  await page.getByRole('navigation', { name: 'Service' }).getByText('Settings').click();
  await press(page, 'Delete service…');
  await expect(page.getByRole('dialog')).toContainText('20 snapshots');
  await press(page, 'Delete');
  await expect(rows(page, 'Services')).toHaveCount(2);
  await expectFitsPhone(page);

  await follow(page, 'a-cpu');
  await expect(verdict(page)).toContainText('no heap or goroutine profile');
  await expect(rows(page, 'Snapshots')).toContainText(['CPU']);
});

test('the example shows a leak, a restart and a fix that worked', async ({ page }) => {
  const line = lineOf(leakingLine('held-buffers'));
  await page.goto('/');
  await press(page, 'Open the example');
  await expect(verdict(page)).toContainText(line, { timeout: 120_000 });
  await expect(verdict(page)).toContainText(
    'the 256 MiB soft limit (GOMEMLIMIT) will be reached in about',
  );
  await expect(page.getByText('GOMEMLIMIT 256 MiB')).toBeVisible();
  await expect(chart(page, 'GC pause')).toBeVisible();
  await expect(page.getByText('It differs from Live heap')).toBeVisible();
  await expect(rows(page, 'Snapshots')).toHaveCount(12);
  await expect(rows(page, 'Snapshots').nth(1).getByRole('link')).toHaveText([
    'Heap',
    'Goroutines',
    'Metrics',
  ]);

  await follow(page, 'Evidence and fix');
  await expect(page.getByText('Fixed', { exact: true })).toBeVisible();
  await expect(page.getByText('Does not leak')).toBeVisible();
  await expectAccessibleInBothThemes(page);
  await follow(page, 'Compare before and now');
  await expect(page.getByRole('region', { name: 'Base' })).toContainText('01:47:00');
  await expect(page.getByText('renderInvoice').first()).toBeVisible();
  await page.goBack();

  await follow(page, 'Choose what to compare');
  const outcome = page.getByRole('region', { name: 'Outcome' });
  await expect(outcome).toContainText('The fix worked');
  await expect(page.getByText('Restart', { exact: true })).toBeVisible();
  await expectAccessible(page);
  await choose(page, 'Ranges');
  await page.getByLabel('Before: to').fill('2026-03-02T01:46');
  await page.getByLabel('After: from').fill('2026-03-02T01:47');
  await page.getByLabel('After: to').fill('2026-03-02T02:23');
  await press(page, 'Check these ranges');
  await expect(outcome).toContainText('The fix did not work');

  await follow(page, 'Overview');
  await expect(verdict(page)).toContainText('No leak found now');
  await expect(verdict(page)).toContainText(line);
  await press(page, 'Compare…');
  await press(page, 'Compare');
  await expect(page.getByRole('region', { name: 'Base' })).toContainText('v1.4.0');
  await expect(page.getByRole('region', { name: 'Target' })).toContainText('v1.4.1');
});

test('a watched process is seen to leak, without a reload', async ({ page }) => {
  test.skip(!needsCommand('go'));
  const lab = await startLeaklab({ scenario: 'blocked-send' });
  try {
    await page.goto('/');
    await press(page, 'Add a target');
    await page.getByLabel('URL', { exact: true }).fill(lab.url);
    await page.getByLabel('Interval in seconds').fill('1');
    await press(page, 'Add');

    const legend = page
      .getByRole('figure')
      .filter({ has: chart(page, 'Goroutines') })
      .getByRole('listitem');
    const count = async () =>
      Number((await legend.locator('.number').innerText()).replace(',', ''));
    const first = await count();
    await expect.poll(count, { timeout: 60_000 }).toBeGreaterThan(first + 50);
    await expect(verdict(page)).toContainText(lineOf(leakingLine('blocked-send')), {
      timeout: 120_000,
    });
    await expect(verdict(page)).toContainText(/^(Leak|Possible leak): /);

    await follow(page, 'Services');
    await expect(rows(page, 'Services')).toContainText(['1 of 1 up']);
    await lab.stop();
    await expect(rows(page, 'Services')).toContainText(['1 of 1 down']);
  } finally {
    await lab.stop();
  }
});
