// Makes the pictures in docs/images from the example, with the built server.
import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { chromium } from '@playwright/test';
import { launchOptions } from '../playwright.config';
import { projectRoot } from '../support/needs';
import { startServer } from '../support/server';

const folder = join(projectRoot, 'docs/images');
mkdirSync(folder, { recursive: true });

const server = await startServer();
const browser = await chromium.launch(launchOptions);
try {
  const page = await browser.newPage({
    baseURL: server.url,
    viewport: { width: 1280, height: 900 },
    timezoneId: 'UTC',
  });
  page.setDefaultTimeout(120_000);
  const follow = (name: string) => page.getByRole('link', { name }).first().click();

  /** Waits for `ready`, and for all else that is loading. */
  async function shoot(name: string, ready: string, height: number) {
    await page.setViewportSize({ width: 1280, height });
    await page.getByText(ready).first().waitFor();
    await page.locator('.lucide-loader-circle').first().waitFor({ state: 'detached' });
    await page.mouse.move(0, 0);
    await page.screenshot({ path: join(folder, `${name}.png`), animations: 'disabled' });
  }

  await page.goto('/');
  await page.getByRole('button', { name: 'Open the example' }).click();
  await shoot('service', 'Other sites', 866);
  await follow('Evidence and fix');
  await shoot('finding', 'At its earlier rate', 1068);
  await follow('Compare before and now');
  await shoot('compare', 'History: ', 900);
  await page.goBack();
  await follow('Choose what to compare');
  await shoot('fix', 'Other sites', 742);
  await page.goto('/');
  await page.getByRole('button', { name: 'Open a heap leak' }).click();
  await follow('Evidence and fix');
  await shoot('holder', 'Who holds it', 600);
  await follow('Compare the captures');
  await shoot('holders-compare', 'Where it was allocated', 760);
} finally {
  await browser.close();
  await server.stop();
}
