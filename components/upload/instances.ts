import { apiUrl, upload } from '@/components/ui/api';
import { spanOf } from '@/components/charts/series';
import {
  groupByFolder,
  labelFolders,
  MOST_FOLDERS_READ,
  type FolderContents,
} from '@/lib/collect/folders';
import type { Preview } from '@/lib/collect/preview';
import type { Entry } from './batch';
import { refuseMemoryImages } from './memory-images';

/** A folder may begin or end with notes that are not profiles. */
const MOST_TRIES = 3;

export function fileQuery({ path, file }: Entry): { name: string; modifiedAt: string } {
  return { name: path, modifiedAt: new Date(file.lastModified).toISOString() };
}

async function firstReadable(entries: Entry[]): Promise<Preview['snapshots']> {
  for (const entry of entries.slice(0, MOST_TRIES)) {
    const url = apiUrl(['profiles', 'preview'], fileQuery(entry));
    // Whatever is wrong with the file is reported when it is uploaded.
    const preview = await refuseMemoryImages(entry.file)
      .then(() => upload<Preview>(url, entry.file))
      .catch(() => null);
    if (preview) return preview.snapshots;
  }
  return [];
}

/** Gives entries the instance and version that their folders imply. Times are inside the files. */
export async function labelEntries(entries: Entry[]): Promise<void> {
  const byPath = new Map(entries.map((entry) => [entry.path, entry]));
  const folders = [...groupByFolder([...byPath.keys()])];
  const contents = new Map<string, FolderContents>();
  for (const [folder, paths] of folders.length > 1 ? folders.slice(0, MOST_FOLDERS_READ) : []) {
    const members = paths.flatMap((path) => byPath.get(path) ?? []);
    const ends = await Promise.all([members, members.slice(1).reverse()].map(firstReadable));
    const times = ends.flat().map(({ capturedAt }) => Date.parse(capturedAt));
    if (times.length === 0) continue;
    contents.set(folder, { kinds: ends.flat().map(({ kind }) => kind), ...spanOf(times) });
  }
  const labels = labelFolders([...byPath.keys()], contents);
  for (const entry of entries) Object.assign(entry, labels.get(entry.path));
}
