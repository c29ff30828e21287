import { once } from 'node:events';
import { readdirSync } from 'node:fs';
import { request } from 'node:http';
import { dirname, join } from 'node:path';
import type { Page } from '@playwright/test';
import { startMockServer } from '../support/mock-server';
import { projectRoot } from '../support/needs';
import { runCli, startServer } from '../support/server';
import { recorded } from '../support/snapshots';
import { test as base, expect } from './fixtures';
import { choose, graph } from './workbench-helpers';

const PREFIX = '/tools/leakscope';
const token = 'the-first-admin-of-this-test';

const test = base.extend<{ home: string }>({
  // eslint-disable-next-line no-empty-pattern -- Playwright reads a fixture's needs from this pattern.
  server: async ({}, use) => {
    const proxy = await startMockServer(async (incoming, outgoing) => {
      const url = incoming.url!;
      if (!url.startsWith(`${PREFIX}/`)) return void outgoing.writeHead(404).end();
      // Some proxies take the prefix off and some leave it on. This one does each in turn.
      const path = proxy.requests.length % 2 ? url : url.slice(PREFIX.length);
      const headers = { ...incoming.headers, host: new URL(server.url).host };
      const forwarded = request(server.url + path, { method: incoming.method, headers });
      const [reply] = await once(incoming.pipe(forwarded), 'response').catch(() => []);
      reply?.pipe(outgoing.writeHead(reply.statusCode, reply.headers));
    });
    const env = { LEAKSCOPE_PUBLIC_URL: `${proxy.url}${PREFIX}/`, LEAKSCOPE_ADMIN_TOKEN: token };
    const server = await startServer({ env, token });
    await use({ ...server, url: proxy.url });
    await Promise.all([proxy.stop(), server.stop('SIGKILL')]);
    const asked = proxy.requests.map(({ url }) => url!);
    expect(asked.filter((url) => !url.startsWith(`${PREFIX}/`))).toEqual([]);
  },
  home: ({ server }, use) => use(server.url + PREFIX),
});

async function expectNoLinkOutside(page: Page, home: string) {
  const links = await page
    .locator('a[href]')
    .evaluateAll((anchors: HTMLAnchorElement[]) => anchors.map(({ href }) => href));
  const own = links.filter((link) => link.startsWith(new URL(home).origin));
  expect(own.filter((link) => !link.startsWith(`${home}/`))).toEqual([]);
}

test('nothing leaves a path prefix', async ({ page, context, server, home }) => {
  for (const path of ['/api/health', `${PREFIX}/api/health`]) await server.get(path);
  expect((await server.get('/openapi.json')).servers).toEqual([{ url: home }]);
  const push = ['push', ...recorded('heap-leak', 'heap'), '--url', home, '--service', 'api'];
  expect((await runCli([...push, '--token', token])).status).toBe(0);
  const [first, ...later] = (await server.get('/api/v1/services/api/snapshots')).snapshots;
  const [finding] = (await server.get('/api/v1/services/api/findings')).findings;
  const pair = `base=${first.id}&target=${later.at(-1).id}`;

  // Two redirects: Next.js drops the slash, and then we ask for a token.
  await page.goto(`${home}/compare/?${pair}`);
  await page.getByLabel('Token', { exact: true }).fill(token);
  await page.getByRole('button', { name: 'Sign in' }).click();
  await expect(graph(page).locator('g.frame').first()).toBeVisible();
  await page.evaluate('window.isSameDocument = true');
  await page.getByRole('button', { name: /^Theme/ }).click();
  expect(new Set((await context.cookies()).map(({ path }) => path))).toEqual(new Set([PREFIX]));

  await page.getByRole('button', { name: 'Swap' }).click();
  await choose(page, 'Inverted');
  await expect(page).toHaveURL(new RegExp(`^${home}/compare\\?.*target=${first.id}.*invert`));
  await expectNoLinkOutside(page, home);
  await page.getByRole('button', { name: 'Save view' }).click();
  await page.getByLabel('Notes').fill('See [the service](/services/api).');
  await page.getByRole('button', { name: 'Save', exact: true }).click();
  expect(await page.getByLabel('Link to this view').inputValue()).toContain(`${home}/compare?`);
  await page.getByRole('link', { name: 'Open the investigation' }).click();
  await page.getByRole('button', { name: 'Share' }).click();
  await page.getByRole('button', { name: 'Make a link' }).click();
  const shareLink = await page.getByLabel('Share link', { exact: true }).inputValue();
  await page.keyboard.press('Escape');

  const id = page.url().split('/').at(-1)!;
  const { views } = await server.get(`/api/v1/investigations/${id}`);
  expect(views[0].path).toMatch(/^\/compare\?/);
  const markdown = await server.api('GET', `/api/v1/investigations/${id}/export?format=markdown`);
  expect(markdown.bytes.toString()).toContain(`${home}/investigations/${id}`);

  const section = (name: string) =>
    page.getByRole('navigation', { name: 'Main' }).getByRole('link', { name });
  await section('Targets').click();
  await expect(section('Targets')).toHaveAttribute('aria-current', 'page');
  await expect(page.getByText(`leakscope agent --url ${home} `)).toBeAttached();
  await section('Services').click();
  await page.getByRole('link', { name: 'api', exact: true }).click();
  await expect(page.locator('.recharts-surface').first()).toBeVisible();
  await page.goBack();
  await expect(page).toHaveURL(`${home}/`);
  expect(await page.evaluate('window.isSameDocument')).toBe(true);

  // Every page there is, so that a new one is checked too.
  const pages = readdirSync(join(projectRoot, 'app'), { recursive: true, encoding: 'utf8' });
  for (const file of pages.filter((name) => name.endsWith('page.tsx'))) {
    const path = `/${dirname(file)}`
      .replace('/.', '/')
      .replace('[name]', 'api')
      .replace('[key]', encodeURIComponent(finding.key))
      .replace('/snapshots/[id]', `/snapshots/${first.id}`)
      .replace('/investigations/[id]', `/investigations/${id}`)
      .replace('/explore', '/explore?service=api&kind=heap');
    await page.goto(home + path);
    await expect(page.getByRole('heading', { level: 1 })).toBeVisible();
    await expect(page.locator('[role=status][class*=loading]')).toHaveCount(0);
    await expectNoLinkOutside(page, home);
  }

  await page.goto(`${home}/settings`);
  await page.getByRole('button', { name: 'Sign out' }).click();
  await page.waitForURL(`${home}/login`);
  await page.goto(shareLink);
  await expect(page).toHaveURL(`${home}/investigations/${id}`);
  await expect(page.getByRole('link', { name: 'the service' })).toBeVisible();
});
