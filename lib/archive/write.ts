import type { App } from '@/lib/platform/app';
import { isUserError } from '@/lib/util/errors';
import type { Bucket } from './bucket';
import { segmentKey } from './keys';

/**
 * Archives the snapshots from before a time, until `isOver`. Each object is packed, written, read
 * back and only then recorded, so a crash at any point leaves its snapshots waiting, not lost.
 */
export async function writeDue(
  app: App,
  bucket: Bucket,
  before: number,
  isOver: () => boolean,
): Promise<void> {
  const written = { objects: 0, snapshots: 0, bytes: 0 };
  const faults: unknown[] = [];
  try {
    for (const { count, ...series } of await app.run('listDue', before)) {
      try {
        // Bounded by the count, so that snapshots that keep changing cannot hold the turn.
        for (let left = count, { from } = series; left > 0 && !isOver();) {
          const packed = await app.run('packSegment', { ...series, from, before });
          if (!packed) break;
          const { segment, bytes } = packed;
          await bucket.putVerified(segmentKey(segment), bytes);
          await app.run('recordSegment', segment);
          const { snapshots } = segment.header;
          from = snapshots[snapshots.length - 1][1];
          left -= snapshots.length;
          written.objects++;
          written.snapshots += snapshots.length;
          written.bytes += segment.size;
        }
      } catch (error) {
        if (isUserError(error) && error.code === 'archive_failed') throw error;
        // A series that cannot be packed must not keep the others waiting.
        if (!isUserError(error) || error.code !== 'gone') faults.push(error);
      }
    }
  } finally {
    if (written.objects > 0) app.log.info(written, 'Archived snapshots');
  }
  if (faults.length > 0) throw faults[0];
}
