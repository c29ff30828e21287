import { Webhook } from 'standardwebhooks';
import { alertOf, alertOnAnyLeak, heapLeak, uploadLeak } from '../support/fresh-leak';
import { startReceiver } from '../support/receiver';
import { expect, expectAccessible, test } from './fixtures';

const SERVICE = '<b>check out</b> & *co*';

test('add a channel, see a failure, retry it, silence the alert and open its evidence', async ({
  page,
  server,
}) => {
  const receiver = await startReceiver();
  const click = (name: string) => page.getByRole('button', { name, exact: true }).click();
  await page.goto('/alerts');
  await expect(page.getByText('Nothing is firing.')).toBeVisible();

  await click('Add a channel');
  await page.getByRole('radio', { name: 'Webhook' }).check();
  await page.getByLabel('Name').fill('Pager');
  await page.getByLabel('URL').fill(receiver.url);
  const secret = await page.getByLabel('Signing secret').inputValue();
  await expectAccessible(page);
  await click('Add');
  await click('Send a test');
  await expect(page.getByText('Working')).toBeVisible();
  const [{ body, headers }] = receiver.posts;
  const verified = new Webhook(secret).verify(body, headers as Record<string, string>);
  expect(verified).toMatchObject({ event: 'test' });

  receiver.answer = () => ({ status: 500 });
  await uploadLeak(server, SERVICE);
  await alertOnAnyLeak(server, SERVICE);
  await alertOf(server, SERVICE);
  await page.reload();
  const alert = page
    .getByRole('listitem')
    .filter({ hasText: `collections.go:${heapLeak.site.line}` })
    .first();
  await expect(alert.getByRole('link', { name: SERVICE })).toBeVisible();
  await expect(page.getByText('Retrying')).toBeVisible();
  await expectAccessible(page);
  await click('Retry now');
  receiver.answer = () => ({ status: 200 });
  await expect(page.getByText('Undelivered messages')).toBeHidden({ timeout: 60_000 });

  await click('Silence');
  await page.getByLabel('Reason').fill('Fix is in review');
  await page.getByRole('dialog').getByRole('button', { name: 'Silence' }).click();
  await expect(page.getByText('Fix is in review')).toBeVisible();
  await page.emulateMedia({ colorScheme: 'dark' });
  await page.setViewportSize({ width: 375, height: 700 });
  await expect(alert.getByText('Silenced', { exact: true })).toBeVisible();
  await expectAccessible(page);
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(375);
  await click('End now');
  await expect(page.getByText('Nothing is silenced.')).toBeVisible();

  await alert.getByRole('link', { name: 'Investigation' }).click();
  await expect(page.getByRole('heading', { level: 1 })).toContainText(`${SERVICE}: Heap leak`);
  await expect(page.getByText('Before and after')).toBeVisible();
  await receiver.stop();
});

test('add a rule, see it fire on the service, and turn it off', async ({ page, server }) => {
  await uploadLeak(server, 'api');
  await page.goto('/services/api/settings');
  await page.getByRole('button', { name: 'Add a rule' }).click();
  await page.getByLabel('Alert on').selectOption('Heap size');
  await page.getByLabel('Over (MiB)').fill('1.5');
  await expectAccessible(page);
  await page.getByRole('button', { name: 'Add', exact: true }).click();
  const rule = page.getByRole('listitem').filter({ hasText: 'Heap over 1.5 MiB, for 5 min' });
  await expect(rule).toBeVisible();
  const { rules } = await server.get('/api/v1/services/api/rules');
  expect(rules[1]).toMatchObject({ type: 'heap_bytes', threshold: 1_572_864, holdSeconds: 300 });

  await page.goto('/services/api');
  await expect(page.getByText('Heap over 1.5 MiB', { exact: true })).toBeVisible({
    timeout: 30_000,
  });
  await page.goBack();
  await rule.getByRole('button', { name: 'Turn off' }).click();
  await expect(rule.getByText('Off', { exact: true })).toBeVisible();
  expect(await alertOf(server, 'api', 'resolved')).toMatchObject({ resolution: 'rule-changed' });
});
