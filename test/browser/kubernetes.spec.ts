import { writeFileSync } from 'node:fs';
import type { ServerResponse } from 'node:http';
import { join } from 'node:path';
import { startMockServer } from '../support/mock-server';
import { awaitSnapshots, servePages } from '../support/mock-target';
import { container, oomKilled, scraped } from '../support/pods';
import { scratchDir, startServer } from '../support/server';
import { expect, expectAccessible, test as base } from './fixtures';

const KUBECONFIG = join(scratchDir(), 'kubeconfig');
const test = base.extend({
  // eslint-disable-next-line no-empty-pattern -- Playwright reads a fixture's needs from this pattern.
  server: async ({}, use) => {
    const server = await startServer({ env: { KUBECONFIG } });
    await use(server);
    await server.stop('SIGKILL');
  },
});

test('pods are discovered, and the last profiles before an OOM kill are one click away', async ({
  page,
  server,
}) => {
  const target = await startMockServer(servePages());
  const pod = {
    metadata: {
      name: 'api',
      namespace: 'prod',
      resourceVersion: '1',
      annotations: scraped('pprof'),
    },
    spec: { containers: [container('app', 'api:1.10', '512Mi', target.port)] },
    status: { phase: 'Running', podIP: '127.0.0.1' },
  };
  let watch: ServerResponse | undefined;
  const cluster = await startMockServer(({ url = '' }, reply) => {
    if (!url.includes('/prod/')) reply.writeHead(403).end();
    else if (url.includes('watch=')) watch = reply;
    else reply.end(JSON.stringify({ metadata: { resourceVersion: '1' }, items: [pod] }));
  });
  writeFileSync(
    KUBECONFIG,
    `current-context: eu
contexts: [{ name: eu, context: { cluster: eu } }]
clusters: [{ name: eu, cluster: { server: "${cluster.url}" } }]`,
  );
  try {
    await page.goto('/targets');
    await page.getByRole('button', { name: 'Discover targets' }).click();
    const dialog = page.getByRole('dialog');
    await dialog.getByText('Kubernetes', { exact: true }).click();
    await dialog.getByLabel('Namespaces').fill('prod, vault');
    await dialog.getByLabel('Interval in seconds').fill('1');
    await dialog.getByRole('button', { name: 'Add' }).click();
    await expect(dialog).toBeHidden();

    await awaitSnapshots(server, 'api.prod', 'heap', 2);
    await page.reload();
    await expect(page.getByRole('list', { name: 'Discovery' })).toContainText(
      /Pods in prod, vault of eu1 target.*permission to list pods in the namespace vault/,
    );
    await expect(page.getByRole('list', { name: 'Targets' })).toContainText(/1\.10.*limit 512 MiB/);

    await target.stop();
    const containerStatuses = [
      { name: 'app', state: oomKilled(Date.now() - 3_600_000, Date.now()) },
    ];
    const object = { ...pod, status: { phase: 'Failed', containerStatuses } };
    watch!.write(`${JSON.stringify({ type: 'MODIFIED', object })}\n`);
    const path = '/api/v1/services/api.prod/oom-kills';
    await expect.poll(async () => (await server.get(path)).total).toBe(1);
    await page.goto('/services/api.prod');
    await expect(page.getByText('Its memory limit was 512 MiB.')).toBeVisible();
    await expect(page.locator('[class*=flag] .lucide-octagon-x').first()).toBeVisible();
    await expectAccessible(page);
    await page.getByRole('link', { name: 'What grew' }).click();
    await expect(page).toHaveURL(/\/compare\?base=.+target=./);
  } finally {
    await Promise.all([target.stop(), cluster.stop()]);
  }
});
