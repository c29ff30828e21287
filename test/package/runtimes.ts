import { execFile } from 'node:child_process';
import { copyFileSync, mkdirSync, readFileSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { projectRoot } from '../support/needs';
import { scratchDir } from '../support/server';

const run = promisify(execFile);
const sqlite = join(projectRoot, 'node_modules/better-sqlite3');
const ADDON = 'build/Release/better_sqlite3.node';

/** The SQLite library that the checkout's install compiled. It is the same for every Node.js. */
export const sqliteLibrary = join(sqlite, 'build/Release/sqlite3.a');

/** What has npm, and the commands that it installs, use one Node.js. */
export type Runtime = { node: string; version: string; env: Record<string, string> };

/**
 * better-sqlite3 downloads its binary or spends minutes compiling it. Its installer also takes one
 * from a folder, so it gets the one that `makeAddon` writes.
 */
async function runtime(node: string, makeAddon: (path: string) => unknown): Promise<Runtime> {
  const versions = JSON.parse((await run(node, ['-p', 'JSON.stringify(process.versions)'])).stdout);
  const { version } = JSON.parse(readFileSync(join(sqlite, 'package.json'), 'utf8'));
  const name = `better-sqlite3-v${version}-node-v${versions.modules}-${process.platform}-${process.arch}.tar.gz`;
  const folder = scratchDir();
  mkdirSync(dirname(join(folder, ADDON)), { recursive: true });
  await makeAddon(join(folder, ADDON));
  await run('tar', ['-czf', name, ADDON], { cwd: folder });
  const PATH = dirname(node) + delimiter + process.env.PATH;
  return {
    node,
    version: versions.node,
    env: { PATH, npm_config_better_sqlite3_local_prebuilds: folder },
  };
}

export function thisRuntime() {
  return runtime(process.execPath, (path) => copyFileSync(join(sqlite, ADDON), path));
}

/** `home` holds bin/node and include/node. Only the binding is compiled, which takes seconds. */
export function otherRuntime(home: string) {
  const flags = ['-std=c++20', '-O1', '-w', '-fPIC', '-shared', '-fno-rtti', '-fno-exceptions'];
  const defines = ['-DNODE_GYP_MODULE_NAME=better_sqlite3', '-DBUILDING_NODE_EXTENSION'];
  const headers = [`-I${home}/include/node`, `-I${sqlite}/deps/sqlite3`];
  const inputs = [join(sqlite, 'src/better_sqlite3.cpp'), sqliteLibrary];
  // As in its binding.gyp: Node.js has a SQLite of its own, which must not stand in for this one.
  const linking = ['-Wl,-Bsymbolic', '-Wl,--exclude-libs,ALL'];
  return runtime(join(home, 'bin/node'), (path) =>
    run('g++', [...flags, ...defines, ...headers, ...inputs, ...linking, '-o', path]),
  );
}
