import { captureTimes } from '@/lib/formats/capture-time';
import { readInput } from '@/lib/formats/read';
import type { Kind } from '@/lib/profile/model';
import type { TaskContext } from '@/lib/platform/task';
import type { Upload } from './upload';

export interface Preview {
  snapshots: { kind: Kind; capturedAt: string }[];
}

/** The kinds and times that uploading the file would give. Nothing is stored. */
export async function previewUpload(
  { limits }: TaskContext,
  { body, name, modifiedAt }: Pick<Upload, 'body' | 'name' | 'modifiedAt'>,
): Promise<Preview> {
  const { files } = await readInput(body, { name, limits });
  const snapshots = files.flatMap((file) =>
    captureTimes(file, { name, modifiedAt, now: Date.now() }).map(({ at }, index) => ({
      kind: file.snapshots[index].kind,
      capturedAt: new Date(at).toISOString(),
    })),
  );
  return { snapshots };
}
