import { formatBytes, shortFunction } from '@/lib/util/display';
import { encodePprof } from '@/lib/profile/encode';
import { folded, type FoldedSample } from '../support/folded';
import type { Server } from '../support/server';
import { fixture, truthOf } from '../support/snapshots';
import { expect, expectAccessible, test } from './fixtures';
import {
  choose,
  expectFitsPhone,
  expectNoInjectedMarkup,
  frame,
  graph,
  MARKUP,
  rows,
  uploadRun,
} from './workbench-helpers';

const { site, totals } = truthOf('heap-leak');
const leak = shortFunction(site.function);

async function uploadStacks(server: Server, samples: FoldedSample[]): Promise<string> {
  return (await server.upload(encodePprof(folded(samples)), { service: 'made' })).snapshots[0].id;
}

test('zoom, search, filters and the keyboard, with reload and Back', async ({ page, server }) => {
  const id = await uploadStacks(server, [
    ['main.main;main.load;main.parse', 600, { labels: { job: MARKUP } }],
    ['main.main;main.serve;main.parse', 300],
    [`main.main;main.serve;${MARKUP}`, 99],
    ['main.main;main.serve;main.needle', 1],
  ]);
  await page.goto(`/snapshots/${id}`);
  const [flame, table] = [graph(page), rows(page, 'Functions')];
  const zoomed = page.getByRole('navigation', { name: 'Zoom' }).locator('[aria-current]');
  await expect(table.first()).toHaveText(/main\.parse900 B900 B/);
  await expect(frame(flame, 'needle')).toHaveCount(0);

  await frame(flame, 'main.serve').click();
  await expect(frame(flame, 'needle')).toHaveCount(1);
  await frame(flame, MARKUP).hover();
  await expect(page.getByRole('status').filter({ hasText: MARKUP })).toContainText('99 B (9.9%)');
  await expectNoInjectedMarkup(page);
  await expectAccessible(page);
  await page.reload();
  await expect(zoomed).toHaveText('main.serve');
  await page.goBack();
  await expect(zoomed).toHaveText('All');

  await flame.focus();
  for (const key of ['ArrowDown', 'ArrowDown', 'ArrowRight', 'Enter'])
    await page.keyboard.press(key);
  await expect(zoomed).toHaveText('main.serve');
  await page.keyboard.press('Escape');
  await expect(zoomed).toHaveText('main.main');
  await page.keyboard.press('/');
  await page.keyboard.type('needle|LOAD');
  await expect(page.getByText('Matches: 601 B, 60.1%')).toBeVisible();
  await expect(table).toHaveCount(2);
  await page.goBack();
  await expect(page.getByRole('searchbox')).toHaveValue('');

  await page.getByRole('button', { name: 'main.parse', exact: true }).click();
  await choose(page, 'Callers');
  await expect(flame.locator('g.frame')).toHaveText([
    'All',
    'main.parse',
    'main.load',
    'main.serve',
    'main.main',
    'main.main',
  ]);
  await page.getByRole('button', { name: 'Hide' }).click();
  await expect(table.first()).toHaveText(/main\.load600 B600 B/);
  await page.getByRole('combobox', { name: 'Filter by label' }).selectOption(`job=${MARKUP}`);
  await expect(table).toHaveCount(2);
  await page.getByRole('button', { name: 'Cumulative' }).click();
  await page.getByRole('button', { name: 'Function', exact: true }).click();
  await page.reload();
  await expect(table).toHaveText([/main\.load/, /main\.main/]);
  await expectNoInjectedMarkup(page);
  await expectFitsPhone(page);
});

test('a comparison finds the leaking line, and its sides can change', async ({ page, server }) => {
  const run = await uploadRun(server, 'heap-leak', 'heap');
  const [first, last] = [run[0], run.at(-1)!];
  const growth = formatBytes(totals[last.name].inuse_space - totals[first.name].inuse_space);
  await page.goto(`/snapshots/${last.id}`);
  await page.getByRole('link', { name: 'Compare' }).click();
  await page.getByRole('button', { name: 'Change the base' }).click();
  await page.getByRole('combobox', { name: 'Snapshot' }).selectOption(first.id);
  await page.getByRole('button', { name: 'Apply' }).click();
  await expect(page.getByText(`+${growth}`).last()).toBeVisible();
  await expect(frame(graph(page), leak.split('.').at(-1)!).last()).toHaveAttribute(
    'data-tone',
    'grew',
  );

  await rows(page, 'Functions').first().getByRole('button', { name: leak }).click();
  const drawer = page.getByRole('region', { name: 'Chosen function' });
  await expect(drawer.getByText(/^History: /)).toBeVisible();
  await page.getByText('More', { exact: true }).click();
  await page.getByRole('button', { name: 'Source links' }).click();
  await page.getByLabel('Link to the code').fill('https://git.test/{version}/{path}#L{line}');
  await page.getByRole('button', { name: 'Save', exact: true }).click();
  const path = site.file.slice(site.file.indexOf('/') + 1);
  await expect(drawer.getByRole('link').first()).toHaveAttribute(
    'href',
    `https://git.test/v2/${path}#L${site.line}`,
  );
  await page.emulateMedia({ colorScheme: 'dark' });
  await expectAccessible(page);

  await page.getByRole('button', { name: 'Swap' }).click();
  await expect(page.getByText(`-${growth}`).last()).toBeVisible();
  await expect(page).toHaveURL(new RegExp(`target=${first.id}`));
  await page.goBack();
  await expect(page.getByText(`+${growth}`).last()).toBeVisible();

  await page.getByRole('button', { name: 'Change the base' }).click();
  await choose(page, 'A range, version or instance');
  await page.getByRole('combobox', { name: 'Version' }).selectOption('v1');
  await page.getByRole('button', { name: 'Apply' }).click();
  await expect(page.getByRole('region', { name: 'Base' })).toContainText('3 snapshots · v1');
  await expectFitsPhone(page);
});

test('side by side, zoom is linked and what is gone stays visible', async ({ page, server }) => {
  const base = await uploadStacks(server, [
    ['main.a;main.gone', 5],
    ['main.b', 5],
  ]);
  const target = await uploadStacks(server, [
    ['main.a;main.fresh', 9],
    ['main.b', 5],
  ]);
  await page.goto(`/compare?base=${base}&target=${target}`);
  await expect(frame(graph(page), 'main.gone')).toHaveAttribute('data-tone', 'shrank');
  await choose(page, 'Change only');
  await expect(graph(page).locator('g.frame')).toHaveText(['All', 'main.a', /main\./, /main\./]);
  await choose(page, 'Side by side');
  await frame(graph(page, 'Base'), 'main.a').click();
  await expect(graph(page, 'Base').locator('g.frame')).toHaveText(['main.a', 'main.gone']);
  await expect(graph(page, 'Target').locator('g.frame')).toHaveText(['main.a', 'main.fresh']);
});

test('a range is explored, and an empty one leaves its controls', async ({
  page,
  server,
  expectedErrors,
}) => {
  expectedErrors.push(/status of 404/);
  await uploadRun(server, 'heap-leak', 'heap');
  await page.goto('/explore?service=api&kind=heap');
  await expect(page.getByText(/6 snapshots · v1, v2/)).toBeVisible();
  await page.getByRole('combobox', { name: 'Sample type' }).selectOption('alloc_objects');
  await page.getByRole('combobox', { name: 'Version' }).selectOption('v2');
  await expect(page.getByText(/3 snapshots · v2/)).toBeVisible();
  await expect(page.getByRole('combobox', { name: 'Sample type' })).toHaveValue('alloc_objects');
  await page.getByRole('combobox', { name: 'Time range' }).selectOption('Last hour');
  await expect(page.getByText('No snapshot is in this range')).toBeVisible();
  await expect(page).toHaveURL(/type=alloc_objects.*version=v2.*from=now-1h/);
  await page.goBack();
  await expect(page).not.toHaveURL(/from=/);
  await page.goForward();
  await expect(page.getByRole('combobox', { name: 'Time range' })).toHaveValue('now-1h');
  await page.goBack();
  await page.getByRole('link', { name: 'Compare start with end' }).click();
  await expect(rows(page, 'Functions').first()).toContainText(leak);
});

test("a snapshot's time is corrected, and it is deleted", async ({ page, server }) => {
  const [{ id }] = (await server.upload(fixture('single/metrics.txt'), { service: 'api' }))
    .snapshots;
  await page.goto(`/snapshots/${id}`);
  await expect(rows(page, 'Metrics').filter({ hasText: 'rss_bytes' })).toContainText('MiB');
  await page.getByRole('button', { name: 'Local' }).click();
  await page.getByText('More', { exact: true }).click();
  await page.getByRole('button', { name: 'Edit time' }).click();
  await page.getByLabel('Captured (UTC)').fill('2026-01-02T03:04:05');
  await expectAccessible(page);
  await page.getByRole('button', { name: 'Save', exact: true }).click();
  await expect(page.getByText('2026-01-02 03:04:05 UTC (corrected)')).toBeVisible();

  await page.getByText('More', { exact: true }).click();
  await page.getByRole('button', { name: 'Delete…' }).click();
  await page.getByRole('button', { name: 'Delete', exact: true }).click();
  await expect(page).toHaveURL(/\/services\/api/);
  expect((await server.get('/api/v1/services/api/snapshots')).snapshots).toEqual([]);
});
