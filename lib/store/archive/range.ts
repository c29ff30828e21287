import type { Prisma } from '../generated/sqlite/client';
import { SEGMENT_PERIOD_MS } from '../snapshots/snapshot-id';
import { listSummaries, type SnapshotPaging, type SnapshotFilter } from '../snapshots/rows';
import type { Store } from '../store';
import { decodeTimes } from '../segments/columns';

export interface ArchivedRange extends SnapshotFilter {
  serviceId: string;
  from: number;
  to: number;
}

/** The segments in the bucket that may hold some of the range. */
export function overlapping(range: ArchivedRange): Prisma.SegmentWhereInput {
  const { serviceId, kind, instance, version, from, to } = range;
  // A segment lies within one period, which bounds `lastAt` on both sides for its index.
  const times = { firstAt: { lte: to }, lastAt: { gte: from, lt: to + SEGMENT_PERIOD_MS } };
  return { serviceId, kind, instance, version, ...times, isLost: false, count: { gt: 0 } };
}

/** The periods in which the range has segments, oldest first. */
export async function listPeriods(
  store: Store,
  { serviceId, kind, instance, version, from, to }: ArchivedRange,
): Promise<{ start: number; segments: number; bytes: number }[]> {
  const isAny = (value?: string): number => Number(value === undefined);
  const rows = await store.db.$queryRaw<{ period: number; segments: bigint; bytes: number }[]>`
    SELECT FLOOR("firstAt" / ${SEGMENT_PERIOD_MS}) AS period, COUNT(*) AS segments, SUM("size") AS bytes
    FROM "Segment"
    WHERE "serviceId" = ${serviceId} AND "lastAt" >= ${from} AND "firstAt" <= ${to}
      AND NOT "isLost" AND "count" > 0
      AND (${isAny(kind)} = 1 OR "kind" = ${kind ?? ''})
      AND (${isAny(instance)} = 1 OR "instance" = ${instance ?? ''})
      AND (${isAny(version)} = 1 OR "version" = ${version ?? ''})
    GROUP BY 1 ORDER BY 1`;
  return rows.map(({ period, segments, bytes }) => ({
    start: Number(period) * SEGMENT_PERIOD_MS,
    segments: Number(segments),
    bytes: Number(bytes),
  }));
}

/** The part of a range that one page of its list can reach, wherever those snapshots are. */
export async function narrowToPage(
  store: Store,
  whole: ArchivedRange,
  page: SnapshotPaging & { limit: number },
): Promise<ArchivedRange> {
  const { after, limit, newestFirst } = page;
  const start = after?.capturedAt;
  let { from, to } = whole;
  if (newestFirst) to = Math.min(to, start ?? to);
  else from = Math.max(from, start ?? from);
  // The page ends no later than the last of any `limit` snapshots that follow its start.
  const endBy = (times: number[]): void => {
    const end = times.sort((a, b) => (newestFirst ? b - a : a - b))[limit - 1];
    if (end === undefined) return;
    if (newestFirst) from = Math.max(from, end);
    else to = Math.min(to, end);
  };
  const here = await listSummaries(store.db, whole.serviceId, whole, page);
  endBy(here.map(({ capturedAt }) => capturedAt));
  const segments = await store.db.segment.findMany({
    where: overlapping({ ...whole, from, to }),
    orderBy: { lastAt: newestFirst ? 'desc' : 'asc' },
    take: 2 * limit,
    select: { times: true },
  });
  const archived = segments.flatMap(({ times }) => decodeTimes(times));
  endBy(archived.filter((at) => at >= from && at <= to && at !== start));
  return { ...whole, from, to };
}
