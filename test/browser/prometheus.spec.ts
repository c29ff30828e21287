import { DAY, MIB, simulate } from '../support/fleet';
import { needsPrometheus, startPrometheus, writeHistory } from '../support/prometheus';
import { expect, expectAccessible, test } from './fixtures';

test.use({ expectedErrors: [/status of 400/] });

test('the empty home page leads to a verdict from Prometheus', async ({ page }) => {
  test.skip(!needsPrometheus());
  const { histories } = simulate({
    ...{ name: 'checkout', end: Date.now(), days: 5, pods: 1, limitBytes: 1024 * MIB },
    liveBytes: ({ age }) => (100 + (40 * age) / DAY) * MIB,
  });
  const prometheus = await startPrometheus({ data: await writeHistory(histories) });
  const dialog = page.getByRole('dialog');
  try {
    await page.goto('/');
    await page.getByRole('button', { name: 'Read from Prometheus' }).click();
    await dialog.getByLabel('URL', { exact: true }).fill(`${prometheus.url}/graph`);
    await dialog.getByLabel('Selector').fill('sum(up)');
    await dialog.getByRole('button', { name: 'Preview' }).click();
    await expect(dialog.getByRole('alert')).toContainText('Give only label matchers');
    await dialog.getByLabel('Selector').fill('container="checkout"');
    await dialog.getByLabel('Service').fill('checkout');
    await dialog.getByRole('button', { name: 'Preview' }).click();
    await expect(dialog.getByRole('row', { name: /checkout-r0-0/ })).toContainText('1 GiB');
    await expectAccessible(page);
    await dialog.getByRole('button', { name: 'Read 30 days' }).click();

    await expect(page.getByText(/heap is growing by/i).first()).toBeVisible({ timeout: 60_000 });
    await expect(page.getByText(/There is no profile yet/)).toBeAttached();
    await page.goto('/');
    await page.getByRole('button', { name: 'Read from Prometheus' }).click();
    await expect(dialog.getByLabel('URL', { exact: true })).toHaveValue(prometheus.url);
  } finally {
    await prometheus.stop();
  }
});
