import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { runCli, scratchDir, startServer } from '../support/server';
import { fixture, recorded } from '../support/snapshots';

const HEAVY = /node_modules\/(next|react|@prisma|better-sqlite3|pg|koffi)\//;

/** Has Node.js write down each module that the process imports. */
function importRecorder() {
  const folder = scratchDir();
  const [hooks, preload, log] = ['hooks.mjs', 'preload.mjs', 'log'].map((n) => join(folder, n));
  writeFileSync(
    hooks,
    `import { appendFileSync } from 'node:fs';
    export function load(url, context, next) {
      appendFileSync(${JSON.stringify(log)}, url + '\\n');
      return next(url, context);
    }`,
  );
  writeFileSync(
    preload,
    `import { register } from 'node:module'; register('./hooks.mjs', import.meta.url);`,
  );
  /** With the files that were bundled into them, which esbuild names in comments. */
  const imports = () =>
    readFileSync(log, 'utf8').replace(/^file:.*\/dist\/[^/]*\.js$/gm, (url) =>
      [url, ...(readFileSync(new URL(url), 'utf8').match(/^\/\/ node_modules\/.*/gm) ?? [])].join(
        '\n',
      ),
    );
  return { env: { NODE_OPTIONS: `--import=${preload}` }, imports };
}

it.each([
  ['inspect', fixture('single/goroutine-debug2.txt')],
  ['diff', ...recorded('healthy', 'heap').slice(0, 2)],
  ['analyze', fixture('healthy')],
])('%s loads neither Next.js, Prisma nor koffi', async (...args) => {
  const { env, imports } = importRecorder();
  expect((await runCli(args, { env })).status).toBe(0);
  expect(imports()).not.toMatch(HEAVY);
});

it('sees both where they are loaded', async () => {
  const { env, imports } = importRecorder();
  await (await startServer({ env })).stop();
  expect(imports()).toContain('node_modules/next/');
  expect(imports()).toContain('node_modules/@prisma/');
});
