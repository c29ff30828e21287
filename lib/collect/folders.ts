/** What the folders of a batch say about its files. This also runs in the browser. */
import { groupBy } from '@/lib/util/collections';
import { KINDS, type Kind } from '@/lib/profile/kinds';

/** The kinds and times of a folder's snapshots. Its first and last files are enough. */
export interface FolderContents {
  kinds: Kind[];
  from: number;
  to: number;
}

export interface FolderLabels {
  instance?: string;
  version?: string;
}

const VERSION = /^(v\d+(\.\d+){0,2}|(?!20\d\d\.)\d+\.\d+\.\d+)([-+][\w.+-]+)?$/;
const TIME = /^(20\d\d[-_.]?\d\d[\d_.:TZ +-]*|1\d{9,})$/;
const KIND_WORDS = KINDS.filter((kind) => kind !== 'other').map((kind) => kind.replace(/s$/, ''));
const CONTENT = new RegExp(`^(${KIND_WORDS.join('|')}|alloc|dump|log|profile|pprof|debug)s?$`, 'i');

/** Enough to see whether folders run side by side. */
export const MOST_FOLDERS_READ = 16;

/** One capture from each of several pods takes about this long. */
const SWEEP_MS = 30_000;

function foldersIn(path: string): string[] {
  return path.split('/').slice(0, -1);
}

function versionIn(path: string): string | undefined {
  return foldersIn(path).findLast((folder) => VERSION.test(folder));
}

/** Groups paths by the folders that tell them apart, other than those named for a kind or a time. */
export function groupByFolder(paths: string[]): Map<string, string[]> {
  const telling = (path: string): string[] =>
    foldersIn(path).filter((folder) => !TIME.test(folder) && !CONTENT.test(folder));
  const all = paths.map(telling);
  const differsAt = all[0]?.findIndex((name, i) => all.some((other) => other[i] !== name));
  const shared = differsAt === -1 ? all[0].length : differsAt;
  return groupBy(paths, (path) => telling(path).slice(shared).join('/'));
}

/**
 * Folders that cover the same time with the same kind cannot be one process, so each is an
 * instance. Folders that follow one another are one instance. `contents` may leave some out.
 */
export function labelFolders(
  paths: string[],
  contents: Map<string, FolderContents>,
): Map<string, FolderLabels> {
  const known = [...contents];
  const isSweep =
    Math.max(...known.map(([, { to }]) => to)) - Math.min(...known.map(([, { from }]) => from)) <=
    SWEEP_MS;
  const concurrent = known.flatMap(([folder, a], i) =>
    known
      .slice(i + 1)
      .filter(([, b]) => a.kinds.some((kind) => b.kinds.includes(kind)))
      .filter(([, b]) => isSweep || (a.from < b.to && b.from < a.to))
      .map(([other]) => [folder, other]),
  );
  const needsVersion = concurrent.some(([a, b]) => withoutVersion(a) === withoutVersion(b));
  const instanceOf = (folder: string): string | undefined =>
    concurrent.length === 0
      ? undefined
      : (needsVersion ? folder : withoutVersion(folder)) || undefined;
  return new Map(
    [...groupByFolder(paths)].flatMap(([folder, members]) =>
      members.map((path) => [path, { instance: instanceOf(folder), version: versionIn(path) }]),
    ),
  );
}

function withoutVersion(folder: string): string {
  return folder
    .split('/')
    .filter((name) => !VERSION.test(name))
    .join('/');
}
