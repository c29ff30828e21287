import { readdir, readFile, realpath, stat } from 'node:fs/promises';
import { isAbsolute, join, relative, sep } from 'node:path';
import { Cache } from '@/lib/util/cache';
import { guarded, isSkippedFolder, isSourcePath, joinPath, MAX_FILE_BYTES } from './tree';
import { tooLarge, type Tree } from './tree';

/** Someone may name a home folder. The search is breadth first, so the nearest modules are found. */
const MOST_FOLDERS_SEARCHED = 10_000;

const SEARCH_KEPT_MS = 60_000;
const searches = new Cache<string[]>((folders) => 2 * folders.join().length);

/** `path` as seen from `root`, with links followed. Null where it leaves `root` or is not there. */
export async function realPathWithin(root: string, path: string): Promise<string | null> {
  try {
    const within = relative(await realpath(root), await realpath(path));
    return within.split(sep)[0] === '..' || isAbsolute(within) ? null : within;
  } catch {
    return null;
  }
}

export function folderTree(root: string, name: string): Tree {
  return guarded({
    name,
    async read(path) {
      const real = await realPathWithin(root, join(root, path));
      // A link that is named x.go may point at a file that is no source.
      if (real === null || !isSourcePath(real.replaceAll(sep, '/'))) return null;
      const file = join(/*turbopackIgnore: true*/ root, real);
      const info = await stat(file).catch(() => null);
      if (!info?.isFile()) return null;
      if (info.size > MAX_FILE_BYTES) throw tooLarge(path);
      return readFile(file, 'utf8').catch(() => null);
    },
    async list(folder) {
      const real = await realPathWithin(root, join(root, folder));
      return real === null
        ? []
        : readdir(join(/*turbopackIgnore: true*/ root, real)).catch(() => []);
    },
    async moduleFolders() {
      const known = searches.get(root);
      if (known) return known;
      const folders = await findModules(root);
      searches.set(root, folders, SEARCH_KEPT_MS);
      return folders;
    },
  });
}

async function findModules(root: string): Promise<string[]> {
  const [queue, found] = [[''], [] as string[]];
  for (const folder of queue) {
    for (const entry of await readdir(join(root, folder), { withFileTypes: true }).catch(
      () => [],
    )) {
      if (entry.name === 'go.mod') found.push(folder);
      const isSearched = entry.isDirectory() && !isSkippedFolder(entry.name);
      if (isSearched && queue.length < MOST_FOLDERS_SEARCHED)
        queue.push(joinPath(folder, entry.name));
    }
  }
  return found;
}
