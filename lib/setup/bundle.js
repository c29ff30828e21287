import { chmodSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';
import { licensesOf } from './licenses.js';
import { reusePrismaPlans } from './prisma-plans.js';
import { projectRoot } from './run.js';

/** These hold native code or look for their own files, so they are loaded from node_modules. */
const NOT_BUNDLED = ['next', 'better-sqlite3', 'koffi', 'piscina', 'pg-native'];

/** Bundled CommonJS libraries call `require` for Node's own modules. */
const BANNER = `#!/usr/bin/env node
import { createRequire as createBundleRequire } from 'node:module';
const require = createBundleRequire(import.meta.url);`;

/**
 * Bundles the command line and the server's worker, with their libraries, which then load in a
 * fraction of the time. Splitting keeps Next.js and Prisma out of the commands that do not serve.
 * @returns {Promise<void>}
 */
export async function bundle() {
  const outdir = join(projectRoot, 'dist');
  rmSync(outdir, { recursive: true, force: true });
  const { metafile } = await build({
    absWorkingDir: projectRoot,
    entryPoints: { cli: 'lib/cli/main.ts', worker: 'lib/server/worker.ts' },
    outdir,
    bundle: true,
    splitting: true,
    external: NOT_BUNDLED,
    platform: 'node',
    format: 'esm',
    target: 'node20',
    banner: { js: BANNER },
    plugins: [reusePrismaPlans],
    legalComments: 'none',
    metafile: true,
  });
  chmodSync(join(outdir, 'cli.js'), 0o755);
  writeFileSync(join(outdir, 'LICENSES.txt'), licensesOf(Object.keys(metafile.inputs)));
}
