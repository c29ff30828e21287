import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { Cache } from '@/lib/util/cache';
import { UserError } from '@/lib/util/errors';
import { folderOf, guarded, isSkippedFolder, isSourcePath, MAX_FILE_BYTES } from './tree';
import { nameOf, namesIn, type Tree } from './tree';

const GIT_TIMEOUT_MS = 10_000;
const MAX_LISTING_BYTES = 256 * 1024 * 1024;
/** A path, an object's name and their entry in a map. */
const BYTES_A_LISTED_FILE = 250;

/** For each commit, the object of each source file by its path. */
const listings = new Cache<Map<string, string>>((files) => files.size * BYTES_A_LISTED_FILE);

/** Null when git refuses, or is not installed. */
async function git(
  folder: string,
  args: string[],
  maxBuffer = MAX_FILE_BYTES,
): Promise<string | null> {
  // A mounted checkout often has another owner. That is safe here: these commands only read
  // objects, so they run no hook or filter, and a partial clone is kept from fetching.
  const settings = ['safe.directory=*', 'core.fsmonitor=false'].flatMap((each) => ['-c', each]);
  const inherited = Object.entries(process.env).filter(([name]) => !name.startsWith('GIT_'));
  const env = { ...Object.fromEntries(inherited), GIT_ALLOW_PROTOCOL: '', GIT_NO_LAZY_FETCH: '1' };
  const options = { env: env as unknown as NodeJS.ProcessEnv, timeout: GIT_TIMEOUT_MS, maxBuffer };
  return promisify(execFile)('git', [...settings, '-C', folder, ...args], options).then(
    ({ stdout }) => stdout,
    () => null,
  );
}

/** The commit that a name stands for, in the repository that holds `folder`. */
export async function resolveCommit(folder: string, name: string): Promise<string | undefined> {
  if (!/^\w[^\s:\p{Cc}]*$/u.test(name)) return undefined;
  return (await git(folder, ['rev-parse', '--verify', '--quiet', `${name}^{commit}`]))?.trim();
}

/** Where `folder` lies in its repository: empty, or ending in a slash. Null outside one. */
export async function repositoryPrefix(folder: string): Promise<string | null> {
  return (await git(folder, ['rev-parse', '--show-prefix']))?.trim() ?? null;
}

/** `folder` as it was at a commit. Nothing above it is listed, and so nothing above it is read. */
export function gitTree(folder: string, commit: string, name: string): Tree {
  let listing: Promise<Map<string, string>> | undefined;
  const files = (): Promise<Map<string, string>> => (listing ??= listFiles(folder, commit));
  return guarded({
    name,
    async read(path) {
      const object = (await files()).get(path);
      return object ? git(folder, ['cat-file', 'blob', object]) : null;
    },
    list: async (path) => namesIn((await files()).keys(), path),
    moduleFolders: async () =>
      [...(await files()).keys()]
        .filter((path) => nameOf(path) === 'go.mod' && !path.split('/').some(isSkippedFolder))
        .map(folderOf),
  });
}

async function listFiles(folder: string, commit: string): Promise<Map<string, string>> {
  const key = `${commit} ${folder}`;
  const known = listings.get(key);
  if (known) return known;
  const listing = await git(folder, ['ls-tree', '-r', '-z', commit], MAX_LISTING_BYTES);
  if (listing === null) {
    throw new UserError('target_failed', `git could not list commit ${commit.slice(0, 12)}.`);
  }
  const files = new Map<string, string>();
  for (const entry of listing.split('\0')) {
    // Links have mode 120000, and submodules 160000.
    const [, object, path] = /^100\d{3} blob (\w+)\t(.*)$/.exec(entry) ?? [];
    if (path && isSourcePath(path)) files.set(path, object);
  }
  listings.set(key, files);
  return files;
}
