import { formatBytes } from '@/lib/util/display';
import { UserError } from '@/lib/util/errors';

/** Files that source may be read from. Paths are relative, with slashes. */
export interface Tree {
  /** Follows "from", as in "the module cache". */
  name: string;
  /** Null where there is no such source file. A failure to look is a `UserError`. */
  read(path: string): Promise<string | null>;
  /** The names of the files in a folder, which is '' for the top. */
  list(folder: string): Promise<string[]>;
  /** The folders that hold a `go.mod`, where the tree can be searched cheaply. */
  moduleFolders?(): Promise<string[]>;
}

/** Generated files reach a few megabytes. The parser takes about a second for each. */
export const MAX_FILE_BYTES = 4 * 1024 * 1024;

export function tooLarge(path: string): UserError {
  const message = `${nameOf(path)} is over ${formatBytes(MAX_FILE_BYTES)}, too large to show.`;
  return new UserError('limit_exceeded', message);
}

const SOURCE_FILE = /\.go$|(^|\/)(go\.mod|vendor\/modules\.txt|VERSION)$/;

/** Whether a path stays below the top of its tree, on any system and in any URL. */
export function isPlainPath(path: string): boolean {
  return path.split('/').every((part) => /^[^\\:\p{Cc}]+$/u.test(part) && !/^[. ]+$/.test(part));
}

/** Go files, and the three files that say which versions those are of. */
export function isSourcePath(path: string): boolean {
  return isPlainPath(path) && SOURCE_FILE.test(path);
}

/** Paths come from profiles, which anyone may write. Every tree is made through this check. */
export function guarded(tree: Tree): Tree {
  return {
    ...tree,
    read: async (path) => (isSourcePath(path) ? tree.read(path) : null),
    list: async (folder) => (folder === '' || isPlainPath(folder) ? tree.list(folder) : []),
  };
}

export const joinPath = (...parts: string[]): string => parts.filter(Boolean).join('/');
export const folderOf = (path: string): string => path.replace(/\/?[^/]*$/, '');
export const nameOf = (path: string): string => path.slice(path.lastIndexOf('/') + 1);

/** The names directly in `folder`, of a list of whole paths. */
export function namesIn(paths: Iterable<string>, folder: string): string[] {
  const start = folder && `${folder}/`;
  return [...paths]
    .filter((path) => path.startsWith(start) && !path.includes('/', start.length))
    .map(nameOf);
}

/** The go command ignores these folders, or they hold other people's code. */
export function isSkippedFolder(name: string): boolean {
  return /^([._]|(vendor|testdata|node_modules)$)/.test(name);
}
