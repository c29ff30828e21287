import { leakingLine, leaklabDir, startLeaklab } from '../support/leaklab';
import { needsCommand } from '../support/needs';
import { follow, press } from './dashboard-helpers';
import { expect, expectAccessible, test } from './fixtures';

test('a live leak leads to its own line, its go statement and its listing', async ({
  page,
  server,
}) => {
  test.skip(!needsCommand('go'));
  const { line } = leakingLine('blocked-send');
  const lab = await startLeaklab({ scenario: 'blocked-send', tick: '0' });
  try {
    for (let minute = 12; minute >= 0; minute--) {
      await lab.step(5);
      const at = new Date(Date.now() - minute * 60_000).toISOString();
      await server.upload(await lab.get('/debug/pprof/goroutine?debug=2'), { service: 'shop', at });
    }
  } finally {
    await lab.stop();
  }
  const [{ key }] = (await server.get('/api/v1/services/shop/findings')).findings;
  await page.goto('/services/shop');
  await page.locator(`a[href*="/findings/${key}"]`).first().click();
  await expect(page.getByRole('note', { name: 'No source' })).toContainText('your source code');

  await press(page, 'Set the source…');
  await page.getByLabel('Checkout').fill(leaklabDir);
  await press(page, 'Save');
  const code = page.getByRole('group', { name: 'Lines of patterns/channels.go' });
  const marked = code.locator('tr[aria-current]');
  await expect(marked).toContainText(new RegExp(`^${line}.*// leak:blocked-send← they wait here`));
  await expect(code.getByRole('row').filter({ hasText: 'started here' })).toContainText(
    'go fetchQuote(',
  );
  await expect(page.getByRole('note', { name: 'No source' })).toBeHidden();
  await expectAccessible(page);

  await follow(page, 'Compare before and now');
  await press(page, 'Code');
  await expect(marked).toContainText(new RegExp(`^\\+\\d+\\+\\d+${line}.*// leak:blocked-send`));
});
