import { formatBytes } from '@/lib/util/display';
import type { HolderRow } from './rows';

/** Drops the folders of import paths: `a.io/b/cache.all[].(*a.io/b/lru.T)` is `cache.all[].(*lru.T)`. */
export function shortPath(path: string): string {
  return path.replace(
    /(?<![\w.~%+/-])(?:[\w.~%+-]+\/)*?([\w.~%+-]+)\/(v\d+(?=\.))?(?![\w.~%+-]*\/)/g,
    // A major version is not a package's name.
    (_, folder: string, version?: string) => (version ? folder : ''),
  );
}

export function pinnedWords({ usedBytes, arrayBytes }: NonNullable<HolderRow['pinned']>): string {
  return `Its slices use only ${formatBytes(usedBytes)} of the ${formatBytes(arrayBytes)} of arrays that they keep alive.`;
}

export function marksOf({ shared, guess, pinned }: HolderRow): ('shared' | 'guess' | 'pins')[] {
  const marks = [shared && 'shared', guess && 'guess', !!pinned && 'pins'] as const;
  return marks.filter((mark) => mark !== false);
}

export const CAPTURE_COMMAND = 'leakscope holders --pid PID --output holders-$(date +%s).json';
