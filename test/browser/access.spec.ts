import { once } from 'node:events';
import { request } from 'node:http';
import { startMockServer } from '../support/mock-server';
import { startServer } from '../support/server';
import { recorded, truthOf } from '../support/snapshots';
import { test as base, expect, expectAccessible } from './fixtures';

const token = 'the-first-admin-of-this-test';

// The browser reaches the server only through a proxy that, like nginx, replaces the Host header.
const test = base.extend({
  // eslint-disable-next-line no-empty-pattern -- Playwright reads a fixture's needs from this pattern.
  server: async ({}, use) => {
    const proxy = await startMockServer(async (incoming, outgoing) => {
      const headers = { ...incoming.headers, host: new URL(server.url).host };
      const forwarded = incoming.pipe(
        request(server.url + incoming.url, { method: incoming.method, headers }),
      );
      const [reply] = await once(forwarded, 'response').catch(() => []);
      reply?.pipe(outgoing.writeHead(reply.statusCode, reply.headers));
    });
    const env = { LEAKSCOPE_PUBLIC_URL: proxy.url, LEAKSCOPE_ADMIN_TOKEN: token };
    const server = await startServer({ env, token });
    await use({ ...server, url: proxy.url });
    await Promise.all([proxy.stop(), server.stop('SIGKILL')]);
  },
});

async function signIn(page, secret: string) {
  await page.getByLabel('Token', { exact: true }).fill(secret);
  await page.getByRole('button', { name: 'Sign in' }).click();
}

test('an admin signs in, makes a token and signs out', async ({ page, expectedErrors }) => {
  expectedErrors.push(/status of 401/);
  await page.goto('/settings');
  await signIn(page, 'wrong');
  await expect(page.getByText('The token is wrong')).toBeVisible();
  await expectAccessible(page);
  await signIn(page, token);

  await page.getByRole('button', { name: 'New token' }).click();
  await page.getByLabel('Who or what it is for').fill('<b>Night shift</b>');
  await page.getByRole('button', { name: 'Make token' }).click();
  const secret = await page.getByLabel('Token for <b>Night shift</b>').inputValue();
  await expectAccessible(page);
  await page.getByRole('button', { name: 'Sign out' }).click();

  await page.waitForURL('/login');
  await page.goto('/login?next=//other.example.com/');
  await signIn(page, secret);
  await page.waitForURL('/');
  await page.goto('/settings');
  await expect(page.getByText('with the member role')).toBeVisible();
  await expect(page.getByRole('button', { name: 'New token' })).toHaveCount(0);
});

test('a share link opens its views without login, until it is revoked', async ({
  page,
  server,
  context,
  expectedErrors,
}) => {
  const ids = [];
  for (const file of recorded('heap-leak', 'heap')) {
    ids.push((await server.upload(file, { service: 'api' })).snapshots[0].id);
  }
  const views = [
    { title: 'The trend', path: '/services/api' },
    { title: 'What grew', path: `/compare?base=${ids[0]}&target=${ids[19]}` },
  ];
  const { json } = await server.api('POST', '/api/v1/investigations', { title: 'Cache', views });
  await page.goto(`/investigations/${json.id}`);
  await signIn(page, token);
  await page.getByRole('button', { name: 'Share' }).click();
  await page.getByRole('button', { name: 'Make a link' }).click();
  const link = await page.getByLabel('Share link', { exact: true }).inputValue();
  await expectAccessible(page);
  const signedIn = await context.cookies();

  await context.clearCookies();
  const guest = await context.newPage();
  const method = truthOf('heap-leak').site.function.split('.').at(-1);
  for (const { title } of views) {
    await guest.goto(link);
    await guest.getByRole('link', { name: title }).click();
    await expect(guest.getByText(method).first()).toBeVisible();
    await expect(guest.locator('.recharts-surface, .d3-flame-graph').first()).toBeVisible();
  }
  await expect(guest.getByRole('link', { name: 'Upload' })).toHaveCount(0);
  expectedErrors.push(/status of 40[13]/);
  await guest.goto('/');
  await expect(guest.getByText('opens only the saved views of one investigation')).toBeVisible();

  await context.addCookies(signedIn);
  await page.getByRole('button', { name: 'Revoke' }).click();
  await expect(page.getByRole('button', { name: 'Revoke' })).toHaveCount(0);
  await context.clearCookies();
  await guest.goto(link);
  await expect(guest.getByText('expired or been revoked')).toBeVisible();
});
