import type { Prisma } from '../generated/sqlite/client';
import { batches, type Store } from '../store';
import type { ArchivedRange } from './range';
import { decodeTimes } from '../segments/columns';
import { REF_COLUMNS, type SegmentRef } from './segments';

/** How many snapshots a segment has within a range, and how many of those are in the database. */
export interface Gap extends SegmentRef {
  serviceId: string;
  count: number;
  heldBytes: number;
  wanted: number;
  present: number;
}

/** The rows are counted each time, so no flag can fall out of step with retention. */
export async function measureGaps(
  store: Store,
  { serviceId, from, to }: ArchivedRange,
  where: Prisma.SegmentWhereInput,
): Promise<Gap[]> {
  const segments = await store.db.segment.findMany({
    where,
    select: { ...REF_COLUMNS, lastAt: true, count: true, heldBytes: true, times: true },
  });
  const present = new Map<string | null, number>();
  for (const ids of batches(segments.map(({ id }) => id))) {
    const groups = await store.db.snapshot.groupBy({
      by: ['segmentId'],
      where: { serviceId, segmentId: { in: ids }, capturedAt: { gte: from, lte: to } },
      _count: true,
    });
    for (const { segmentId, _count } of groups) present.set(segmentId, _count);
  }
  return segments.map(({ times, lastAt, ...segment }) => {
    const isInside = segment.firstAt >= from && lastAt <= to;
    const wanted = isInside
      ? segment.count
      : decodeTimes(times).filter((at) => at >= from && at <= to).length;
    return { ...segment, serviceId, wanted, present: present.get(segment.id) ?? 0 };
  });
}
