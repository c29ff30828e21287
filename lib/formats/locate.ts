import { formOf } from '@/lib/profile/placing/form';
import type { Located } from '@/lib/profile/placing/instances';
import type { Snapshot } from '@/lib/profile/model';
import { captureTimes, type CaptureTime, type TimeHints } from './capture-time';
import type { ReadFile } from './read';

export interface LocatedSnapshot extends Located, CaptureTime {
  snapshot: Snapshot;
  file: ReadFile;
  /** Its place in the file. */
  index: number;
}

/** Every snapshot of one input, with its path and its time. */
export function locateSnapshots(files: ReadFile[], hints: TimeHints): LocatedSnapshot[] {
  return files.flatMap((file) => {
    const path = [hints.name, file.entry].filter(Boolean).join('/');
    return captureTimes(file, hints).map((time, index) => {
      const snapshot = file.snapshots[index];
      return { ...time, path, kind: snapshot.kind, form: formOf(snapshot), snapshot, file, index };
    });
  });
}

/** Without the samples, so that it can be kept or sent. */
export function placeOnly({ path, kind, form, at }: Located): Located {
  return { path, kind, form, at };
}
