import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';
import { projectRoot } from './run.js';

/**
 * Next.js does not say what it has bundled, so this follows the same imports.
 * @returns {Promise<void>}
 */
export async function writeDashboardLicenses() {
  const { metafile } = await build({
    absWorkingDir: projectRoot,
    entryPoints: ['app/**/*.ts', 'app/**/*.tsx'],
    outdir: '.next',
    write: false,
    bundle: true,
    splitting: true,
    external: ['next', '*.css'],
    platform: 'node',
    format: 'esm',
    logLevel: 'error',
    metafile: true,
  });
  writeFileSync(join(projectRoot, '.next/LICENSES.txt'), licensesOf(Object.keys(metafile.inputs)));
}

/**
 * @param {string[]} inputs The paths of the bundled files.
 * @returns {string}
 */
export function licensesOf(inputs) {
  const folders = inputs.flatMap(
    (path) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(path)?.[0] ?? [],
  );
  const notices = [...new Set(folders)].sort().map((folder) => {
    /** @type {(name: string) => string} */
    const read = (name) => readFileSync(join(projectRoot, folder, name), 'utf8');
    const { name, version, license } = JSON.parse(read('package.json'));
    const files = readdirSync(join(projectRoot, folder));
    const texts = files.filter((file) => /^(licen[cs]e|notice)/i.test(file)).map(read);
    return [`${name} ${version} (${license})`, ...texts].join('\n\n');
  });
  return notices.join(`\n\n${'-'.repeat(80)}\n\n`);
}
