import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

/** Turbopack's runtime runs before any module, and its own address shows the prefix. */
const LEARN_PREFIX =
  'self.leakscopePathPrefix=new URL(document.currentScript.src).pathname.replace(/\\/_next\\/static\\/.*/,"");' +
  'self.TURBOPACK_CHUNK_BASE_PATH=self.leakscopePathPrefix+"/_next/";';

/**
 * Has the addresses of scripts, which a build fixes at "/_next/", follow the path prefix.
 * @param {string} distDir
 * @returns {void}
 */
export function prefixScriptAddresses(distDir) {
  edit(
    join(distDir, 'static'),
    /turbopack-[^/\\]*\.js$/,
    'TURBOPACK_CHUNK_BASE_PATH',
    (text) => LEARN_PREFIX + text,
  );
  // Next.js runs a manifest with `globalThis` shadowed, but not `global`.
  edit(join(distDir, 'server'), /client-reference-manifest\.js$/, '"/_next/', (text) =>
    text.replaceAll('"/_next/', '(global.leakscopePathPrefix??"")+"/_next/'),
  );
}

/**
 * Fails the build when no file has `mark`, for then Next.js has changed its output.
 * @param {string} folder
 * @param {RegExp} names
 * @param {string} mark
 * @param {(text: string) => string} change
 * @returns {void}
 */
function edit(folder, names, mark, change) {
  const files = readdirSync(folder, { recursive: true, encoding: 'utf8' })
    .filter((name) => names.test(name))
    .map((name) => join(folder, name))
    .filter((file) => readFileSync(file, 'utf8').includes(mark));
  if (files.length === 0) throw new Error(`No file like ${names} in ${folder} has ${mark}.`);
  for (const file of files) writeFileSync(file, change(readFileSync(file, 'utf8')));
}
