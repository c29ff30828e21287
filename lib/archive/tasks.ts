import { dropUnarchived } from '@/lib/collect/retention';
import { task } from '@/lib/platform/task';
import { attachSegments, type Attachment } from '@/lib/store/archive/attach';
import { listDue } from '@/lib/store/archive/due';
import { releaseHeld } from '@/lib/store/archive/held';
import { packSegment, recordSegment, type PackedSegment } from '@/lib/store/archive/pack';
import { restoreSegment, type FetchedSegment } from '@/lib/store/archive/restore';
import { listSegmentIds, markLost } from '@/lib/store/archive/segments';
import { planRead } from './plan-read';

/** None of these waits on the network. The request thread does that, between them. */
export const archiveTasks = {
  listDue: task('upkeep', ({ store }, before: number) => listDue(store, before)),
  packSegment: task('upkeep', ({ store }, due: Parameters<typeof packSegment>[1]) =>
    packSegment(store, due),
  ),
  recordSegment: task('upkeep', ({ store }, segment: PackedSegment) =>
    recordSegment(store, segment),
  ),
  listSegmentIds: task('upkeep', ({ store }, folder: { id: string; serviceId: string }) =>
    listSegmentIds(store, folder),
  ),
  attachSegments: task('upkeep', ({ store }, found: Attachment) => attachSegments(store, found)),
  dropUnarchived: task('upkeep', dropUnarchived),
  planRead: task('view', planRead),
  markLost: task('upload', ({ store }, ids: string[]) => markLost(store, ids)),
  releaseHeld: task('upload', ({ store }, bounds: Parameters<typeof releaseHeld>[1]) =>
    releaseHeld(store, bounds),
  ),
  restoreSegment: task('upload', ({ store }, fetched: FetchedSegment) =>
    restoreSegment(store, fetched),
  ),
};
