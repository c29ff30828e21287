import { execFile } from 'node:child_process';
import {
  existsSync,
  readdirSync,
  readFileSync,
  readlinkSync,
  realpathSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { chromium, expect as expectPage } from '@playwright/test';
import { it, type TestContext } from 'vitest';
import { launchOptions } from '../playwright.config';
import { needs, projectRoot } from '../support/needs';
import { scratchDir, startServer } from '../support/server';
import { recorded, truthOf } from '../support/snapshots';
import { buildGo, startGo } from '../support/zoo';
import { otherRuntime, sqliteLibrary, thisRuntime, type Runtime } from './runtimes';

const SLOW = { timeout: 900_000 };

const ltsHome = process.env.LEAKSCOPE_TEST_LTS_NODE;

async function npm(args: string[], cwd: string, runtime?: Runtime) {
  const inherited = Object.entries(process.env).filter(
    ([name]) => !/^(NODE_ENV|VITEST.*|TEST)$/.test(name),
  );
  const settings = { npm_config_audit: 'false', npm_config_fund: 'false', ...runtime?.env };
  const env = { ...Object.fromEntries(inherited), ...settings } as NodeJS.ProcessEnv;
  return (await promisify(execFile)('npm', args, { cwd, env, maxBuffer: 1 << 26 })).stdout;
}

let packing: Promise<string> | undefined;

function tarball() {
  const folder = scratchDir();
  packing ??= npm(['pack', '--pack-destination', folder], projectRoot).then(() =>
    join(folder, readdirSync(folder)[0]),
  );
  return packing;
}

function modifiedTimes(folder: string) {
  const paths = readdirSync(folder, { recursive: true, encoding: 'utf8' });
  return paths.map((path) => `${path} ${statSync(join(folder, path)).mtimeMs}`);
}

async function installAndUse(spec: string, runtime: Runtime, context: TestContext) {
  const { expect, onTestFinished } = context;
  const project = scratchDir();
  writeFileSync(join(project, 'package.json'), '{}');
  await npm(['install', '--prefer-offline', spec], project, runtime);
  expect(await npm(['exec', '--no', '--', 'leakscope', '--version'], project, runtime)).toMatch(
    /^\d+\.\d+/,
  );
  const installed = join(project, 'node_modules/leakscope');
  const before = modifiedTimes(installed);

  const server = await startServer({
    command: [join(project, 'node_modules/.bin/leakscope')],
    env: runtime.env,
  });
  expect(readlinkSync(`/proc/${server.pid}/exe`)).toBe(realpathSync(runtime.node));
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
    runtime,
  );
  expect(held).toContain('main.sessions[].blob');

  expect(existsSync(join(server.dataDir, 'leakscope.db'))).toBe(true);
  expect(modifiedTimes(installed)).toEqual(before);
}

// Together, as an install mostly waits or keeps one core busy.
it.concurrent('serves the dashboard from a packed tarball', SLOW, async (context) => {
  await installAndUse(await tarball(), await thisRuntime(), context);
});

it.concurrent('serves the dashboard when installed from git', SLOW, async (context) => {
  await installAndUse(`git+${pathToFileURL(projectRoot).href}`, await thisRuntime(), context);
});

const hasLts =
  needs('a second Node.js, at LEAKSCOPE_TEST_LTS_NODE', !!ltsHome) &&
  needs('a better-sqlite3 that was compiled here', existsSync(sqliteLibrary));

it.runIf(hasLts).concurrent("does so on the Dockerfile's Node.js", SLOW, async (context) => {
  const [spec, runtime] = await Promise.all([tarball(), otherRuntime(ltsHome!)]);
  const dockerfile = readFileSync(join(projectRoot, 'Dockerfile'), 'utf8');
  context.expect(dockerfile).toContain(`ARG NODE=${parseInt(runtime.version)}\n`);
  await installAndUse(spec, runtime, context);
});

it('needs no library at run time that an install leaves out', async ({ expect }) => {
  await tarball();
  // Next.js links there what it leaves unbundled, and a package cannot hold links.
  expect(existsSync(join(projectRoot, '.next/node_modules'))).toBe(false);
});
