import { bareAddresses } from '../support/bare-addresses';
import { needsCommand } from '../support/needs';
import { drop, press } from './dashboard-helpers';
import { expect, expectAccessible, test } from './fixtures';

test.skip(!needsCommand('go'));

test('a binary names bare addresses, from the snapshot’s page or dropped with the profile', async ({
  page,
  server,
  expectedErrors,
}) => {
  const { bare, binary, otherBuild } = await bareAddresses();
  const [{ id }] = (await server.upload(bare, { service: 'api' })).snapshots;
  expectedErrors.push(/422/);
  await page.goto(`/snapshots/${id}`);
  await press(page, 'Name these addresses…');
  await page.getByLabel('Program or library').setInputFiles(otherBuild);
  await press(page, 'Name them');
  await expect(page.getByText('app-other is not the build')).toBeVisible();
  await expectAccessible(page);
  await page.getByLabel('Program or library').setInputFiles(binary);
  await press(page, 'Name them');
  await expect(page.getByText('main.inlined').first()).toBeVisible();
  await expect(page.getByRole('button', { name: 'Name these addresses…' })).toHaveCount(0);

  await page.goto('/upload?service=dropped');
  await drop(page, [binary, bare]);
  await expect(page.getByText('Named the addresses of 1 snapshot')).toBeVisible();
  await page.getByRole('link', { name: 'heap.txt' }).click();
  await expect(page.getByText('main.inlined').first()).toBeVisible();
});
