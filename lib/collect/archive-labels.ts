import { groupBy } from '@/lib/util/collections';
import type { NewSnapshot } from '@/lib/store/snapshots/save';
import { groupByFolder, labelFolders, MOST_FOLDERS_READ, type FolderContents } from './folders';
import { toLabel } from './names';

function pathOf({ upload }: NewSnapshot): string {
  return upload?.name ?? '';
}

function contentsOf(members: NewSnapshot[]): FolderContents {
  const times = members.map(({ capturedAt }) => capturedAt).sort((a, b) => a - b);
  const kinds = [...new Set(members.map(({ snapshot }) => snapshot.kind))];
  return { kinds, from: times[0], to: times[times.length - 1] };
}

/** Gives an archive's snapshots the instance and version that their folders imply, if they have none. */
export function labelledByFolder(snapshots: NewSnapshot[]): NewSnapshot[] {
  const byPath = groupBy(snapshots, pathOf);
  const paths = [...byPath.keys()];
  const contents = [...groupByFolder(paths)]
    .slice(0, MOST_FOLDERS_READ)
    .map(
      ([folder, members]) =>
        [folder, contentsOf(members.flatMap((path) => byPath.get(path)!))] as const,
    );
  const labels = labelFolders(paths, new Map(contents));
  return snapshots.map((snapshot) => {
    const { instance = '', version = '' } = labels.get(pathOf(snapshot)) ?? {};
    return {
      ...snapshot,
      instance: snapshot.instance || toLabel(instance),
      version: snapshot.version || toLabel(version),
    };
  });
}
