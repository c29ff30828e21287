import { unzipSync } from 'fflate';
import { UserError } from '@/lib/util/errors';
import { escapeCase, type ModuleVersion } from '../places/go-mod';
import { guarded, isPlainPath, MAX_FILE_BYTES, namesIn, type Tree } from '../trees/tree';
import type { Fetch } from './downloads';

/** The go command's own limit for a module. The size of the cache is usually the lower one. */
const MAX_ZIP_BYTES = 500 * 1024 * 1024;

const MODULE_PATH = /^[a-z\d-]+(\.[a-z\d-]+)+(\/[\w.~-]+)*$/;
const VERSION = /^v\d+\.\d+\.\d+[\w.+-]*$/;

/** Whether one of GOPRIVATE's patterns matches the start of a module's path. */
export function isPrivate(module: string, patterns: string): boolean {
  return patterns.split(',').some((pattern) => {
    const glob = pattern.trim().replace(/\/$/, '');
    // A class such as [0-9] is taken for any one character, which errs on the private side.
    const source = glob.replace(/\[[^\]]+\]|[^\w/-]/g, (sign) =>
      sign === '*' ? '[^/]*' : sign === '?' || sign.length > 1 ? '[^/]' : `\\${sign}`,
    );
    return glob !== '' && new RegExp(`^${source}(/|$)`).test(module);
  });
}

/** One version of a module, from its zip file on a proxy. Paths are as in the module cache. */
export function proxyTree(
  proxy: string,
  fetch: Fetch,
  { path, version }: ModuleVersion,
): Tree | undefined {
  if (!MODULE_PATH.test(path) || !isPlainPath(path) || !VERSION.test(version)) return undefined;
  const url = `${proxy.replace(/\/+$/, '')}/${escapeCase(path)}/@v/${escapeCase(version)}.zip`;
  const top = `${escapeCase(path)}@${escapeCase(version)}`;
  // Inside the zip file, capitals are as they are.
  const inZip = (name: string): string => `${path}@${version}${name.slice(top.length)}`;

  async function unzip(wanted: (name: string) => boolean): Promise<Uint8Array[]> {
    const zip = await fetch({ url, maxBytes: MAX_ZIP_BYTES, isFixed: true });
    try {
      const filter = ({ name, originalSize }: { name: string; originalSize: number }): boolean =>
        originalSize <= MAX_FILE_BYTES && wanted(name);
      return zip ? Object.values(unzipSync(zip, { filter })) : [];
    } catch {
      throw new UserError(
        'target_failed',
        `The module proxy sent no zip file for ${path}@${version}.`,
      );
    }
  }

  return guarded({
    name: 'the module proxy',
    async read(file) {
      const [bytes] = await unzip((name) => name === inZip(file));
      return bytes ? Buffer.from(bytes).toString() : null;
    },
    async list(folder) {
      const names: string[] = [];
      await unzip((name) => !names.push(name));
      return namesIn(names, inZip(folder));
    },
  });
}
