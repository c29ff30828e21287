import type { z } from 'zod';
import { locateSnapshots, placeOnly } from '@/lib/formats/locate';
import { readInput } from '@/lib/formats/read';
import type { TaskContext } from '@/lib/platform/task';
import type { Upload } from './upload';
import type { previewSchema } from './schemas';

export type Preview = z.infer<typeof previewSchema>;

/** The kinds and times that uploading the file would give. Nothing is stored. */
export async function previewUpload(
  { limits }: TaskContext,
  { body, name, modifiedAt }: Pick<Upload, 'body' | 'name' | 'modifiedAt'>,
): Promise<Preview> {
  const { files } = await readInput(body, { name, limits });
  const snapshots = locateSnapshots(files, { name, modifiedAt, now: Date.now() }).map((each) => ({
    ...placeOnly(each),
    capturedAt: new Date(each.at).toISOString(),
  }));
  return { snapshots };
}
