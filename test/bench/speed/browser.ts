import { chromium, type Page } from '@playwright/test';
import { launchOptions } from '@/test/playwright.config';

/** A tab of a new browser, with an empty cache. */
export async function withPage<T>(work: (page: Page) => Promise<T>): Promise<T> {
  const browser = await chromium.launch(launchOptions);
  const page = await browser.newPage({ viewport: { width: 1280, height: 900 } });
  page.setDefaultTimeout(120_000);
  return work(page).finally(() => browser.close());
}

/** Waits until the expression is true in the page, and the frame that shows it has been painted. */
export async function untilDrawn(page: Page, expression: string): Promise<void> {
  await page.evaluate(`(async () => {
    const giveUpAt = performance.now() + 120000;
    while (!(${expression})) {
      if (performance.now() > giveUpAt) throw new Error('The page was never drawn');
      await new Promise((resolve) => setTimeout(resolve, 10));
    }
    await new Promise((resolve) => requestAnimationFrame(() => setTimeout(resolve)));
  })()`);
}

/** Milliseconds from the start of the navigation until the page is drawn. */
export async function timeOpening(page: Page, url: string, isDrawn: string): Promise<number> {
  await page.goto(url, { waitUntil: 'commit' });
  await untilDrawn(page, isDrawn);
  return page.evaluate('performance.now()');
}

/** The verdict is there, the charts have their lines, and nothing is still loading. */
export const SERVICE_PAGE_IS_DRAWN = `document.querySelector('.recharts-curve') &&
  [...document.querySelectorAll('figure > div > div[aria-hidden]')].every((plot) => plot.querySelector('.recharts-curve')) &&
  ![...document.querySelectorAll('[role=status]')].some((one) => one.textContent.endsWith('…'))`;
