import type { TaskContext } from '@/lib/platform/task';
import { planRange, planSnapshot, type FetchPlan, type Overflow } from '@/lib/store/archive/plan';
import { narrowToPage, type ArchivedRange } from '@/lib/store/archive/range';
import type { SnapshotPaging } from '@/lib/store/snapshots/rows';

/** A comparison and its history are three ranges, and must fit in the cache with room to spare. */
const RANGES_IN_CACHE = 4;

export type ResolvedRead =
  | { snapshot: string }
  | { range: ArchivedRange; page?: SnapshotPaging & { limit: number }; overflow: Overflow };

/** What must be fetched for the database to have what a request reads. */
export async function planRead(
  { store, settings }: TaskContext,
  read: ResolvedRead,
): Promise<FetchPlan> {
  if ('snapshot' in read) return planSnapshot(store, read.snapshot);
  const range = read.page ? await narrowToPage(store, read.range, read.page) : read.range;
  const mostBytes = settings.LEAKSCOPE_ARCHIVE_CACHE_BYTES / RANGES_IN_CACHE;
  return planRange(store, range, { mostBytes, overflow: read.overflow });
}
