import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { scratchDir } from '../support/server';
import { goStatementLine, traceBytesOf } from '../support/traces';
import { drop, expectAccessibleInBothThemes, follow, press, verdict } from './dashboard-helpers';
import { expect, test } from './fixtures';
import { expectFitsPhone, rows } from './workbench-helpers';

test('an uploaded trace leads to the leaking go statement, and can be saved and shared', async ({
  page,
  server,
}) => {
  const file = join(scratchDir(), 'checkout.trace');
  writeFileSync(file, traceBytesOf('go1.26-leaks'));
  const statement = `leaks.go:${goStatementLine('notify')}`;
  await page.goto('/');
  await drop(page, [file]);
  await expect(verdict(page).getByRole('heading', { level: 2 })).toContainText('main.notify.func1');
  await follow(page, 'Evidence and fix');
  await expect(page.getByRole('listitem').filter({ hasText: 'created by' })).toContainText(
    statement,
  );

  await follow(page, 'Open the trace');
  const sites = rows(page, 'Creation stacks');
  const chosen = page.getByRole('region', { name: 'Chosen row' });
  await expect(sites.first()).toContainText(new RegExp(`Leak.*${statement}.*chan send`));
  await expect(chosen.getByRole('listitem').first()).toContainText(statement);
  await page.getByRole('slider', { name: 'Heap and its goal' }).press('End');
  await expect(page.getByRole('slider', { name: 'Live goroutines by site' })).toHaveAttribute(
    'aria-valuetext',
    /^3(\.\d+)? s/,
  );
  await expectAccessibleInBothThemes(page);

  await page.getByText('More', { exact: true }).click();
  const download = page.waitForEvent('download');
  await page.getByRole('link', { name: /^Original file/ }).click();
  expect(readFileSync(await (await download).path()).equals(readFileSync(file))).toBe(true);

  await sites.getByRole('button', { name: /startPool\.func1/ }).click();
  await expect(chosen).toContainText('started in one burst');
  await press(page, 'Save view');
  await press(page, 'Save');
  await follow(page, 'Open the investigation');
  await expect(sites.first()).toContainText(statement);
  const id = new URL(page.url()).pathname.split('/').at(-1);
  const { json } = await server.api('POST', `/api/v1/investigations/${id}/share-links`, {});
  await page.goto(json.url);
  await page.getByRole('link', { name: /^Open view/ }).click();
  await expect(chosen).toContainText('started in one burst');
  await expectFitsPhone(page);
});
