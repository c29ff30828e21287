import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { generateClients } from './prisma.js';
import { projectRoot, runTool } from './run.js';

/**
 * @param {string[]} inputs Files and folders.
 * @returns {string}
 */
function fingerprint(inputs) {
  const hash = createHash('sha256');
  /** @type {(path: string) => void} */
  const visit = (path) => {
    if (statSync(path).isDirectory()) {
      for (const name of readdirSync(path).sort()) visit(join(path, name));
    } else {
      hash.update(path).update(readFileSync(path));
    }
  };
  for (const input of [...inputs, 'package.json', 'package-lock.json']) {
    visit(join(projectRoot, input));
  }
  return hash.digest('hex');
}

/**
 * Runs `action` unless `output` was made from these same inputs.
 * @param {string} name
 * @param {{inputs: string[], output: string}} files
 * @param {() => void | Promise<void>} action
 * @returns {Promise<void>}
 */
async function step(name, { inputs, output }, action) {
  const stamp = join(projectRoot, '.cache', `${name}.stamp`);
  const wanted = fingerprint(inputs);
  const isBuilt = existsSync(join(projectRoot, output)) && existsSync(stamp);
  if (isBuilt && readFileSync(stamp, 'utf8') === wanted) return;
  console.log(`Building: ${name}`);
  rmSync(stamp, { force: true });
  await action();
  mkdirSync(join(projectRoot, '.cache'), { recursive: true });
  writeFileSync(stamp, wanted);
}

/** @returns {Promise<void>} */
export async function build() {
  await step('clients', { inputs: ['prisma'], output: 'lib/store/generated' }, generateClients);
  await step('commands', { inputs: ['lib'], output: 'dist/cli.js' }, async () => {
    // Loaded late, because this file runs before the dependencies are installed.
    const { bundle } = await import('./bundle.js');
    await bundle();
  });
  const dashboard = ['app', 'components', 'lib', 'next.config.js', 'tsconfig.json'];
  await step('openapi', { inputs: ['app', 'lib'], output: 'public/openapi.json' }, () =>
    runTool('tsx/dist/cli.mjs', ['lib/setup/write-openapi.ts']),
  );
  await step('dashboard', { inputs: dashboard, output: '.next/BUILD_ID' }, async () => {
    runTool('next/dist/bin/next', ['build'], { NODE_ENV: 'production' });
    const { writeDashboardLicenses } = await import('./licenses.js');
    await writeDashboardLicenses();
  });
}
