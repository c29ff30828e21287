import { periodStart } from '@/lib/profile/series/timeline';
import { sumOf } from '@/lib/util/collections';
import { evenly } from '@/lib/util/spacing';
import { UserError } from '@/lib/util/errors';
import { idEnding, SEGMENT_PERIOD_MS } from '../snapshots/snapshot-id';
import { EXPIRABLE } from '../snapshots/expiry';
import type { Store } from '../store';
import { renewHolds, ROW_BYTES } from './held';
import { listPeriods, overlapping, type ArchivedRange } from './range';
import { REF_COLUMNS, type SegmentRef } from './segments';
import { measureGaps, type Gap } from './gaps';

/** The bounds of one fetch, which keep it to some seconds. */
const WHOLE = { snapshots: 20_000, segments: 1000, periods: 84 };
const SAMPLE = { snapshots: 4000, segments: 400, periods: 48 };

/** Up to this many snapshots, a segment comes back whole, since its neighbours are often next. */
const FEW_SNAPSHOTS = 1500;

/** Of the segment's snapshots between the times, at most `most` are restored, evenly spaced. */
export interface SegmentFetch extends SegmentRef {
  serviceId: string;
  from: number;
  to: number;
  most: number;
}

export interface FetchPlan {
  fetches: SegmentFetch[];
  /** About how much room they will take. */
  bytes: number;
  /** Once they are restored, the database has all that the archive has of the range. */
  isWhole: boolean;
  /** Snapshots, in or near the range, whose objects have left the bucket. */
  lost: number;
}

const ENTIRE = { from: -Infinity, to: Infinity, most: Infinity };

/** What to do with a range that is too large to fetch whole. */
export type Overflow = 'sample' | 'refuse' | 'skip';

export async function planSnapshot(store: Store, id: string): Promise<FetchPlan> {
  const ending = idEnding(id);
  // Less than a whole ending would match many segments.
  if (!ending) return { fetches: [], bytes: 0, isWhole: true, lost: 0 };
  const segments = await store.db.segment.findMany({
    where: { idEndings: { contains: ending }, count: { gt: 0 } },
    select: { ...REF_COLUMNS, serviceId: true, count: true, isLost: true },
    take: SAMPLE.segments,
  });
  const found = segments.filter(({ isLost }) => !isLost);
  return {
    fetches: found.map((segment) => ({ ...segment, ...ENTIRE })),
    bytes: sumOf(found, ({ size, count }) => size + count * ROW_BYTES),
    isWhole: true,
    lost: found.length === 0 && segments.length > 0 ? 1 : 0,
  };
}

export async function planRange(
  store: Store,
  range: ArchivedRange,
  { mostBytes, overflow }: { mostBytes: number; overflow: Overflow },
): Promise<FetchPlan> {
  const where = overlapping(range);
  const gone = await store.db.segment.aggregate({
    where: { ...where, isLost: true },
    _sum: { count: true },
  });
  const lost = gone._sum.count ?? 0;
  if ((await store.db.segment.count({ where })) <= 2 * WHOLE.segments) {
    const gaps = await measureGaps(store, range, where);
    const open = gaps.filter(({ wanted, present }) => present < wanted);
    const isFew = sumOf(open, ({ count }) => count) <= FEW_SNAPSHOTS;
    const missing = sumOf(open, ({ wanted, present }) => wanted - present);
    const bytes = sumOf(open, ({ size }) => size) + missing * ROW_BYTES;
    const fits =
      missing <= WHOLE.snapshots &&
      open.length <= WHOLE.segments &&
      new Set(open.map(({ firstAt }) => periodStart(firstAt, SEGMENT_PERIOD_MS))).size <=
        WHOLE.periods &&
      bytes + sumOf(gaps, ({ heldBytes }) => heldBytes) <= mostBytes;
    if (fits || open.length === 0 || gaps.length === 1) {
      const part = isFew ? ENTIRE : { ...range, most: Infinity };
      return { fetches: await take(store, gaps, open, part), bytes, isWhole: true, lost };
    }
  }
  if (overflow === 'skip') return { fetches: [], bytes: 0, isWhole: false, lost };
  if (overflow === 'refuse') throw tooLarge();
  return { ...(await planSample(store, range, mostBytes)), isWhole: false, lost };
}

function tooLarge(): UserError {
  return new UserError(
    'limit_exceeded',
    'This range is too large to fetch from the archive. Choose one instance or a shorter range, or raise LEAKSCOPE_ARCHIVE_CACHE_BYTES.',
  );
}

/** Takes whole periods, evenly spaced, so that every instance is seen at the same times. */
async function planSample(
  store: Store,
  range: ArchivedRange,
  mostBytes: number,
): Promise<Pick<FetchPlan, 'fetches' | 'bytes'>> {
  // From here on, what retention has kept is an even sample already.
  const kept = await store.db.snapshot.findFirst({
    where: { serviceId: range.serviceId, ...EXPIRABLE, segmentId: { not: null } },
    orderBy: { capturedAt: 'asc' },
    select: { capturedAt: true },
  });
  const to = Math.min(range.to, (kept?.capturedAt ?? Infinity) - 1);
  const periods = to < range.from ? [] : await listPeriods(store, { ...range, to });
  const snapshots = Math.min(SAMPLE.snapshots, mostBytes / 2 / ROW_BYTES);
  for (let count = SAMPLE.periods; count >= 2; count--) {
    const chosen = evenly(periods, count);
    const segments = sumOf(chosen, (period) => period.segments);
    const bytes = sumOf(chosen, (period) => period.bytes) + snapshots * ROW_BYTES;
    if (segments > SAMPLE.segments || bytes > mostBytes) continue;
    const gaps = await measureGaps(store, range, {
      ...overlapping(range),
      OR: chosen.map(({ start }) => ({ firstAt: { gte: start, lt: start + SEGMENT_PERIOD_MS } })),
    });
    // The first and the last of each, so that a counter's rise can still be told.
    const most = Math.max(2, Math.floor(snapshots / segments));
    const open = gaps.filter(({ wanted, present }) => present < Math.min(wanted, most));
    return { fetches: await take(store, gaps, open, { ...range, most }), bytes };
  }
  throw tooLarge();
}

async function take(
  store: Store,
  needed: Gap[],
  open: Gap[],
  { from, to, most }: Pick<SegmentFetch, 'from' | 'to' | 'most'>,
): Promise<SegmentFetch[]> {
  const held = needed.filter(({ heldBytes }) => heldBytes > 0).map(({ id }) => id);
  await renewHolds(store, held);
  return open.map((gap) => ({ ...gap, from, to, most }));
}
