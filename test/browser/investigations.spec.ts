import type { Page } from '@playwright/test';
import { shortFunction } from '@/lib/util/display';
import { startServer } from '../support/server';
import { truthOf } from '../support/snapshots';
import { expect, expectAccessible, test } from './fixtures';
import {
  choose,
  expectFitsPhone,
  expectNoInjectedMarkup,
  graph,
  MARKUP,
  rows,
  uploadRun,
} from './workbench-helpers';

const leak = shortFunction(truthOf('heap-leak').site.function);
const save = (page: Page) => page.getByRole('button', { name: 'Save', exact: true }).click();

test('a saved view reopens as it was in another browser, after a restart', async ({
  page,
  server,
  browser,
}) => {
  const run = await uploadRun(server, 'heap-leak', 'heap');
  await page.goto(`/compare?base=${run[0].id}&target=${run.at(-1)!.id}`);
  await choose(page, 'Inverted');
  await choose(page, 'Lines');
  const leaf = graph(page).locator('g.frame', { hasText: `${leak}:` });
  await leaf.click();
  await page.getByRole('button', { name: 'Save view' }).click();
  await page.getByLabel('Title').fill(`Leak ${MARKUP}`);
  await page.getByLabel('Notes').fill(`**Look** ${MARKUP} [run](javascript:alert(1))`);
  await save(page);
  const link = await page.getByLabel('Link to this view').inputValue();
  await page.goto('about:blank');

  await server.stop();
  const restarted = await startServer({ dataDir: server.dataDir, port: server.port });
  const other = await browser.newPage();
  await other.goto(link);
  const banner = other.getByRole('complementary', { name: 'Saved view' });
  await expect(banner).toContainText(`Look ${MARKUP} run`);
  await expect(banner.getByRole('link')).toHaveText([`Leak ${MARKUP}`]);
  await expect(other.getByRole('radio', { name: 'Inverted' })).toBeChecked();
  await expect(graph(other).locator('g.frame').first()).toContainText(`${leak}:`);
  await expectNoInjectedMarkup(other);
  await choose(other, 'Top down');
  await banner.getByRole('link', { name: 'Back to the saved view' }).click();
  await expect(other.getByRole('radio', { name: 'Inverted' })).toBeChecked();
  await other.close();

  await page.goto(`/snapshots/${run[1].id}`);
  await page.getByRole('button', { name: 'Save view' }).click();
  await page.getByLabel('Save to').selectOption(`Leak ${MARKUP}`);
  await save(page);
  await page.getByRole('link', { name: 'Open the investigation' }).click();
  await expect(page.getByRole('table')).toHaveCount(2);
  await expect(rows(page, 'Largest functions').first()).toContainText(leak);
  await expectNoInjectedMarkup(page);
  await expectAccessible(page);
  await expectFitsPhone(page);
  await page.goto('about:blank');
  await restarted.stop('SIGKILL');
});

test('two editors never overwrite each other unawares', async ({ page, server }) => {
  const { json } = await server.api('POST', '/api/v1/investigations', {
    title: 'Shared',
    notes: 'Start',
  });
  const path = `/api/v1/investigations/${json.id}`;
  const colleague = async (change: object) =>
    server.api('PATCH', path, { ...change, revision: (await server.get(path)).revision });
  const edit = async (notes: string) => {
    await page.getByRole('button', { name: 'Edit' }).click();
    await page.getByLabel('Notes').fill(notes);
  };
  await page.goto(`/investigations/${json.id}`);

  await edit('First');
  await colleague({ status: 'fixed' });
  await save(page);
  await expect(page.getByRole('dialog')).toBeHidden();
  expect(await server.get(path)).toMatchObject({ notes: 'First', status: 'fixed' });

  await edit('Mine');
  await colleague({ notes: 'Theirs' });
  await save(page);
  await expect(page.getByRole('region', { name: 'Their version' })).toContainText('Theirs');
  await expect(page.getByLabel('Notes')).toHaveValue('Mine');
  expect((await server.get(path)).notes).toBe('Theirs');
  await page.getByRole('button', { name: 'Replace their version' }).click();
  await expect(page.getByRole('dialog')).toBeHidden();
  expect((await server.get(path)).notes).toBe('Mine');
});

test('an investigation is found, exported, deleted and imported again', async ({
  page,
  server,
}) => {
  const run = await uploadRun(server, 'heap-leak', 'heap');
  const views = [{ title: 'Heap', path: `/snapshots/${run.at(-1)!.id}` }];
  await server.api('POST', '/api/v1/investigations', { title: 'Cache grows', views });
  await server.api('POST', '/api/v1/investigations', { title: 'Other', status: 'closed' });
  await page.goto('/investigations');
  await expect(rows(page, 'Investigations')).toHaveCount(2);
  await expectAccessible(page);
  await page.getByRole('searchbox').fill('cache');
  await expect(rows(page, 'Investigations')).toHaveCount(1);
  await page.getByRole('link', { name: 'Cache grows' }).click();

  await page.getByText('Export').click();
  const download = page.waitForEvent('download');
  await page.getByRole('link', { name: 'Bundle' }).click();
  const bundle = await (await download).path();
  await page.getByRole('button', { name: 'Delete the investigation' }).click();
  await expect(page.getByRole('dialog')).toContainText('with its notes, 1 view');
  await page.getByRole('button', { name: 'Delete', exact: true }).click();
  await expect(rows(page, 'Investigations')).toHaveText([/Other/]);
  await server.api('DELETE', '/api/v1/services/api');

  await page.getByLabel('Bundle').setInputFiles(bundle);
  await page.getByRole('link', { name: 'Open view: Heap' }).click();
  await expect(rows(page, 'Functions').first()).toContainText(leak);
});
