import { goVersionIn } from '@/lib/model/revision';
import { folderTree } from '../trees/folder';
import type { FilePlace, Roots } from './place';

const minorOf = (version: string): string | undefined => /^go1\.\d+/.exec(version)?.[0];

/** A file of the standard library, in each installed Go release that may be the one that ran. */
export async function standardPlaces(
  roots: Roots,
  file: string,
  goVersion: string | undefined,
): Promise<FilePlace[]> {
  const path = `src/${file.replace(/^(.*\/)?src\//, '')}`;
  const exact: FilePlace[] = [];
  const near: FilePlace[] = [];
  for (const root of roots.goRoots) {
    const installed = goVersionIn((await folderTree(root, '').read('VERSION')) ?? '');
    if (!installed) continue;
    const tree = folderTree(root, `GOROOT, ${installed}`);
    if (installed === goVersion) exact.push({ tree, path });
    else if (!goVersion || minorOf(installed) === minorOf(goVersion)) {
      const built = goVersion
        ? `The program was built with ${goVersion}`
        : 'The snapshots give no Go version';
      near.push({ tree, path, caution: `${built}, so lines may have moved.` });
    }
  }
  return exact.length > 0 ? exact.slice(0, 1) : near;
}
