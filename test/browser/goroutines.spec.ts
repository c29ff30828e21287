import { shortFunction } from '@/lib/util/display';
import { copies, dumpOf } from '../support/dumps';
import { truthOf } from '../support/snapshots';
import { expect, expectAccessible, test } from './fixtures';
import { choose, expectFitsPhone, frame, graph, rows, uploadRun } from './workbench-helpers';

const main = { id: 1, status: 'select, 90 minutes', function: 'main.main' };
const senders = (count: number) =>
  copies(count, { id: 1000, status: 'chan send, 7 minutes', function: 'main.send', parent: 1 });

test('a dump is grouped, filtered, traced to its parents and compared', async ({
  page,
  server,
}) => {
  const upload = async (goroutines): Promise<string> =>
    (await server.upload(dumpOf(goroutines), { service: 'api' })).snapshots[0].id;
  const base = await upload([
    main,
    ...senders(2),
    { id: 5, status: 'sleep', function: 'main.warm' },
  ]);
  const nappers = copies(3, { id: 10, status: 'sleep', function: 'main.nap', parent: 1000 });
  const target = await upload([main, ...senders(1200), ...nappers]);
  await page.goto(`/snapshots/${target}`);
  const groups = rows(page, 'Goroutine groups');
  const detail = page.getByRole('region', { name: 'Chosen group' });
  await expect(groups.first()).toHaveText(
    /1,200main\.send:10chan send · created by main\.start:\d+7 min/,
  );
  await expect(detail).toContainText('created by main.start');
  await expect(groups.first().getByRole('img', { name: 'From 2 to 1,200' })).toBeVisible();
  await expectAccessible(page);

  await page.getByRole('combobox', { name: 'Wait' }).selectOption('Waiting 1 h or more');
  await expect(page.getByText('1 of 1,204 goroutines')).toBeVisible();
  await page.goBack();
  await page.getByRole('combobox', { name: 'State' }).selectOption('sleep');
  await choose(page, 'Raw text');
  await page.reload();
  await expect(groups).toHaveCount(1);
  await expect(detail).toContainText('goroutine 12 [sleep]:\nmain.nap(0xc00012)');

  await page.getByRole('combobox', { name: 'State' }).selectOption('Any state');
  await choose(page, 'Parents and children');
  await expect(rows(page, 'Parents and children')).toHaveText([
    /main\.main:1011,204/,
    /main\.send:10created by main\.start:51,2001,203/,
    /main\.nap:10created by main\.start:533/,
  ]);

  await page.goto(`/compare?base=${base}&target=${target}`);
  await expect(groups).toHaveText([
    /\+1,198main\.send.*grown/,
    /\+3main\.nap.*new/,
    /-1main\.warm.*gone/,
    /main\.main/,
  ]);
  await page.getByRole('button', { name: /main\.warm/ }).click();
  await expect(detail).toContainText('1 to 0 gone');
  await page.emulateMedia({ colorScheme: 'dark' });
  await expectAccessible(page);
  await expectFitsPhone(page);
});

test('profiles, which print no states, still show where goroutines wait', async ({
  page,
  server,
}) => {
  const leak = shortFunction(truthOf('goroutine-leak').site.function);
  const run = await uploadRun(server, 'goroutine-leak', 'goroutine');
  await page.goto(`/snapshots/${run.at(-1)!.id}`);
  await expect(rows(page, 'Goroutine groups').first()).toContainText(leak);
  await expect(rows(page, 'Goroutine groups').first()).toContainText('chan send');
  await choose(page, 'Flame graph');
  await expect(rows(page, 'Functions').first()).toContainText(leak);
  await page.getByRole('checkbox', { name: 'Fold runtime' }).uncheck();
  await expect(frame(graph(page), 'runtime.chansend').first()).toBeVisible();
});
