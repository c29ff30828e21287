import { execFile, execFileSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { chromium, expect as expectPage } from '@playwright/test';
import { it, type TestContext } from 'vitest';
import { launchOptions } from '../playwright.config';
import { projectRoot } from '../support/needs';
import { scratchDir, startServer } from '../support/server';
import { recorded, truthOf } from '../support/snapshots';
import { buildGo, startGo } from '../support/zoo';

const SLOW = { timeout: 900_000 };

/**
 * better-sqlite3 downloads its binary or spends minutes compiling it. Its installer also takes one
 * from a folder, so it gets the one that this checkout has.
 */
function localPrebuild() {
  const module = join(projectRoot, 'node_modules/better-sqlite3');
  const { version } = JSON.parse(readFileSync(join(module, 'package.json'), 'utf8'));
  const name = `better-sqlite3-v${version}-node-v${process.versions.modules}-${process.platform}-${process.arch}.tar.gz`;
  const folder = scratchDir();
  execFileSync('tar', [
    '-czf',
    join(folder, name),
    '-C',
    module,
    'build/Release/better_sqlite3.node',
  ]);
  return { npm_config_better_sqlite3_local_prebuilds: folder };
}

const settings = { ...localPrebuild(), npm_config_audit: 'false', npm_config_fund: 'false' };

async function npm(args: string[], cwd: string) {
  const inherited = Object.entries(process.env).filter(
    ([name]) => !/^(NODE_ENV|VITEST.*|TEST)$/.test(name),
  );
  const env = { ...Object.fromEntries(inherited), ...settings } as NodeJS.ProcessEnv;
  return (await promisify(execFile)('npm', args, { cwd, env, maxBuffer: 1 << 26 })).stdout;
}

function modifiedTimes(folder: string) {
  const paths = readdirSync(folder, { recursive: true, encoding: 'utf8' });
  return paths.map((path) => `${path} ${statSync(join(folder, path)).mtimeMs}`);
}

async function installAndUse(spec: string, { expect, onTestFinished }: TestContext) {
  const project = scratchDir();
  writeFileSync(join(project, 'package.json'), '{}');
  await npm(['install', '--prefer-offline', spec], project);
  expect(await npm(['exec', '--no', '--', 'leakscope', '--version'], project)).toMatch(/^\d+\.\d+/);
  const installed = join(project, 'node_modules/leakscope');
  const before = modifiedTimes(installed);

  const server = await startServer({ command: [join(project, 'node_modules/.bin/leakscope')] });
  const browser = await chromium.launch(launchOptions);
  onTestFinished(async () => void (await Promise.all([server.stop(), browser.close()])));
  const heaps = recorded('heap-leak', 'heap');
  const [base, target] = await Promise.all(
    [heaps[0], heaps[19]].map(
      async (file) => (await server.upload(file, { service: 'api' })).snapshots[0].id,
    ),
  );
  const { site } = truthOf('heap-leak');
  const diff = await server.get(`/api/v1/diff?base=${base}&target=${target}`);
  expect(diff.functions.find(({ name }) => name === site.function).cum).toBeGreaterThan(0);

  const page = await browser.newPage();
  const errors: string[] = [];
  page.on('console', (message) => message.type() === 'error' && errors.push(message.text()));
  await page.goto(`${server.url}/compare?base=${base}&target=${target}`);
  const frames = page.locator('.d3-flame-graph').getByText(site.function.split('.').at(-1));
  // In the base the frame is too narrow for a label.
  await expectPage(frames.filter({ visible: true }).first()).toBeVisible({ timeout: 60_000 });
  expect(errors).toEqual([]);
  expect((await server.api('POST', '/api/v1/example')).status).toBe(201);
  expect((await server.get('/openapi.json')).paths).toHaveProperty(['/api/v1/profiles']);

  // It stops the process through a native package, which must work with no compiler.
  const zoo = await startGo(await buildGo());
  onTestFinished(zoo.stop);
  const held = await npm(
    ['exec', '--no', '--', 'leakscope', 'holders', `--pid=${zoo.pid}`, '--max-pause=1m'],
    project,
  );
  expect(held).toContain('main.sessions[].blob');

  expect(existsSync(join(server.dataDir, 'leakscope.db'))).toBe(true);
  expect(modifiedTimes(installed)).toEqual(before);
}

// Together, as an install mostly waits or keeps one core busy.
it.concurrent('serves the dashboard from a packed tarball', SLOW, async (context) => {
  const folder = scratchDir();
  await npm(['pack', '--pack-destination', folder], projectRoot);
  await installAndUse(join(folder, readdirSync(folder)[0]), context);
});

it.concurrent('serves the dashboard when installed from git', SLOW, async (context) => {
  await installAndUse(`git+${pathToFileURL(projectRoot).href}`, context);
});
