import { apiUrl, upload } from '@/components/ui/api';
import { groupKeyOf, placeFiles } from '@/lib/profile/placing/instances';
import { readPathWords } from '@/lib/profile/placing/path-words';
import { groupBy } from '@/lib/util/collections';
import type { Preview } from '@/lib/collect/preview';
import type { UploadEntry } from './batch';
import { refuseMemoryImages } from './memory-images';

export function fileQuery({ path, file }: UploadEntry): { name: string; modifiedAt: string } {
  return { name: path, modifiedAt: new Date(file.lastModified).toISOString() };
}

function preview(entry: UploadEntry): Promise<Preview['snapshots']> {
  const url = apiUrl(['profiles', 'preview'], fileQuery(entry));
  // Whatever is wrong with the file is reported when it is uploaded.
  return refuseMemoryImages(entry.file)
    .then(() => upload(url, entry.file))
    .then(({ snapshots }) => snapshots)
    .catch(() => []);
}

/** The first and last file of each series, whose names differ only in their numbers. */
function endsOf(entries: UploadEntry[]): UploadEntry[] {
  const series = groupBy(entries, ({ path }) => path.replace(/\d+/g, ''));
  return [...series.values()].flatMap((own) => [...new Set([own[0], own[own.length - 1]])]);
}

/** Gives entries the instance and version that their paths imply. Times are inside the files. */
export async function labelEntries(entries: UploadEntry[]): Promise<void> {
  const groups = [...groupBy(entries, ({ path }) => groupKeyOf(path)).values()];
  const located: Preview['snapshots'][] = [];
  for (const own of groups) {
    located.push(groups.length > 1 ? (await Promise.all(endsOf(own).map(preview))).flat() : []);
  }
  placeFiles(located).forEach(({ instance }, i) => {
    for (const entry of groups[i]) {
      Object.assign(entry, { instance, version: readPathWords(entry.path).version });
    }
  });
}
