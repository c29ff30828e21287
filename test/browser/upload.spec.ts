import { cpSync, mkdirSync, readFileSync, utimesSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { copies, dumpOf } from '../support/dumps';
import { leaklabFixtures } from '../support/leaklab';
import { scratchDir } from '../support/server';
import { recorded, truthOf } from '../support/snapshots';
import {
  drop,
  expectAccessibleInBothThemes,
  follow,
  lineOf,
  press,
  verdict,
} from './dashboard-helpers';
import { expect, expectAccessible, test } from './fixtures';
import { expectFitsPhone, expectNoInjectedMarkup, MARKUP, rows } from './workbench-helpers';

test('a dropped folder leads to its leaking line, and to the stack in one click', async ({
  page,
}) => {
  const { site } = truthOf('goroutine-leak');
  const folder = join(leaklabFixtures, 'goroutine-leak');
  await page.goto('/');
  await expect(page.getByRole('heading', { level: 2 })).toHaveText([
    'Drop files',
    'Watch a URL',
    'Use your Prometheus',
    'Open an example',
  ]);
  await expectAccessibleInBothThemes(page);

  await drop(page, [folder]);
  await expect(verdict(page).getByRole('heading', { level: 2 })).toContainText(lineOf(site));
  await expect(page.getByText('40 snapshots stored')).toBeVisible();
  await expectAccessibleInBothThemes(page);

  await follow(page, 'Evidence and fix');
  await expect(page.getByRole('list', { name: /^Stack/ })).toContainText(lineOf(site));
  await page.goBack();
  await expect(page.getByText('40 snapshots stored')).toBeVisible();
  await page.reload();
  await expect(verdict(page)).toContainText(lineOf(site));

  await drop(page, [folder]);
  await expect(page.getByText('0 snapshots stored, 40 already there')).toBeVisible();
  await expectFitsPhone(page);
});

test('folders become instances, and the service, version and a time can be corrected', async ({
  page,
  server,
}) => {
  const root = join(scratchDir(), 'captures');
  for (const [pod, run] of [
    ['pod-a', 'heap-leak'],
    ['pod-b', 'healthy'],
  ]) {
    mkdirSync(join(root, pod), { recursive: true });
    for (const file of recorded(run, 'heap')) cpSync(file, join(root, pod, basename(file)));
  }
  writeFileSync(join(root, '.DS_Store'), 'not a profile');
  const earlier = await server.upload(recorded('healthy', 'heap')[0], {
    suggest: 'true',
    instance: 'pod-b',
  });

  await page.goto('/upload');
  await page.locator('input[webkitdirectory]').setInputFiles(root);
  await expect(
    page.getByText('39 snapshots stored, 1 already there', { exact: true }),
  ).toBeVisible();
  await expect(verdict(page)).toContainText('on 1 of 2 instances');
  await expect(page.getByText('These files joined the existing service')).toBeVisible();

  await page.getByLabel('Service', { exact: true }).fill(`a/b ${MARKUP} 100%`);
  await page.getByLabel('Version', { exact: true }).fill('v7');
  await press(page, 'Apply to all files');
  await expect(page.getByText('40 snapshots stored', { exact: true })).toBeVisible({
    timeout: 120_000,
  });
  await expect(rows(page, 'Files').first()).toContainText('v7');

  await rows(page, 'Files').first().getByRole('button').click();
  await page.getByLabel('Captured at').fill('2026-03-01T08:30:15');
  await press(page, 'Save');
  await expect(rows(page, 'Files').first()).toContainText('2026-03-01 08:30:15 (corrected)');

  const moved = await server.get(`/api/v1/services/${encodeURIComponent(`a/b ${MARKUP} 100%`)}`);
  expect(moved).toMatchObject({
    instances: [
      { name: 'pod-a', snapshots: 20 },
      { name: 'pod-b', snapshots: 20 },
    ],
    versions: [{ name: 'v7', snapshots: 40 }],
  });
  const left = await server.get(`/api/v1/services/${earlier.service}/snapshots`);
  expect(left.snapshots.map(({ id }: { id: string }) => id)).toEqual([earlier.snapshots[0].id]);

  await page.getByRole('link', { name: /^Open a\/b/ }).click();
  await expect(page.getByRole('heading', { level: 1 })).toHaveText(`a/b ${MARKUP} 100%`);
  await expect(rows(page, 'Instances')).toHaveText([/pod-aLeak/, /pod-b–/]);
  await expectNoInjectedMarkup(page);
});

test('bad files are named with their causes, and the rest is kept', async ({
  page,
  server,
  expectedErrors,
}) => {
  expectedErrors.push(/status of 422/);
  const good = readFileSync(join(leaklabFixtures, 'single/heap.pb.gz'));
  const files = {
    'cut.pb.gz': good.subarray(0, good.length / 2),
    'empty.pb.gz': Buffer.alloc(0),
    [`${MARKUP}.pb.gz`]: Buffer.from('<html><title>502 Bad Gateway</title></html>'),
    'whole.pb.gz': good,
  };
  await page.goto('/upload');
  await page
    .locator('input[type=file]:not([webkitdirectory])')
    .setInputFiles(Object.entries(files).map(([name, buffer]) => ({ name, buffer, mimeType: '' })));
  await expect(page.getByText('1 snapshot stored, 3 files failed')).toBeVisible();
  await expect(rows(page, 'Files')).toHaveText([
    /Failed<img src=x.*HTML/,
    /Failedcut.pb.gz.*cut short/,
    /Failedempty.pb.gz.*is empty/,
    /Storedwhole.pb.gz/,
  ]);
  await expect(verdict(page)).toContainText(/The heap holds .* One capture cannot show/);
  await expectNoInjectedMarkup(page);
  await expectAccessible(page);

  await page.getByLabel('Service', { exact: true }).fill('api');
  await press(page, 'Apply to all files');
  await follow(page, 'Open api');
  const { services } = await server.get('/api/v1/services');
  expect(services).toMatchObject([{ name: 'api', snapshots: 1 }]);

  await follow(page, 'Add files');
  await press(page, 'Paste text');
  const dump = readFileSync(join(leaklabFixtures, 'single/goroutine-debug2.txt'), 'utf8');
  await page.getByRole('dialog').getByRole('textbox').fill(dump);
  await press(page, 'Analyze');
  await expect(rows(page, 'Files')).toContainText([
    `${dump.match(/^goroutine \d+/gm)!.length} goroutines`,
  ]);
  expect((await server.get('/api/v1/services/api')).snapshots).toBe(2);
});

test('copied dumps that lost their times can be spaced out', async ({ page, server }) => {
  const folder = scratchDir();
  const paths = [1, 2, 10].map((number) => {
    const path = join(folder, `dump-${number}.txt`);
    writeFileSync(path, dumpOf(copies(number, { id: 1, status: 'select', function: 'main.wait' })));
    utimesSync(path, new Date('2026-03-02T10:00Z'), new Date('2026-03-02T10:00Z'));
    return path;
  });
  await page.goto('/upload?service=api');
  await drop(page, paths);
  await page.getByLabel('Seconds between captures').fill('300');
  await press(page, 'Space them in order of name');
  await expect(rows(page, 'Files').nth(1)).toContainText('corrected');
  await expect(page.getByText('3 snapshots stored')).toBeVisible();
  expect((await server.get('/api/v1/services/api/snapshots')).snapshots).toMatchObject([
    { capturedAt: '2026-03-02T09:50:00.000Z', totals: { goroutine: 1 } },
    { capturedAt: '2026-03-02T09:55:00.000Z', totals: { goroutine: 2 } },
    { capturedAt: '2026-03-02T10:00:00.000Z', totals: { goroutine: 10 } },
  ]);

  await follow(page, 'Compare');
  await expect(page.getByRole('row', { name: /main\.wait/ })).toContainText('+9');
});
