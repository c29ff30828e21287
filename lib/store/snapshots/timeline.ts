import { groupBy } from '@/lib/util/collections';
import {
  periodStart,
  pointOf,
  pointsByPeriod,
  type Point,
  type Timeline,
} from '@/lib/profile/series/timeline';
import { listRestarts } from './restarts';
import { countRolledUp, listRollups, LONG_PERIOD_MS, SHORT_PERIOD_MS } from './rollups';
import type { RollupRange } from './rollups';
import { getServiceById } from '../services';
import { listSummaries, matching } from './rows';
import type { Store } from '../store';

/** Up to this many, snapshots are read singly however long the range is. */
const FEW_SNAPSHOTS = 4000;

/** A range needs this many periods to be drawn from them. */
const FEWEST_PERIODS = 18;

/** Points to share among a chart's instances, and the bounds of one instance's share. */
const POINTS = { inAll: 2400, fewest: 90, most: 600 };

export interface TimelineRange extends RollupRange {
  /** Set where some snapshots are in the archive alone: the finest rollups that cover the range. */
  finest?: 'short' | 'long';
}

/** A longer range is drawn well from long rollups, which outlast every snapshot. */
export const DETAILED_RANGE_MS = FEWEST_PERIODS * LONG_PERIOD_MS;

/** Totals over time. The work depends on the chart's size, not on the range's length. */
export async function loadTimeline(store: Store, range: TimelineRange): Promise<Timeline> {
  const periodMs = await choosePeriod(store, range);
  const rows = periodMs
    ? await listRollups(store, range, periodMs)
    : (await listSummaries(store.db, range.serviceId, range)).map((summary) => ({
        instance: summary.instance,
        point: pointOf(summary),
      }));
  const series = [...groupBy(rows, ({ instance }) => instance)].map(([instance, ofInstance]) => ({
    instance,
    points: merge(
      ofInstance.map(({ point }) => point),
      0,
    ),
  }));

  const share = Math.max(POINTS.fewest, Math.min(POINTS.most, POINTS.inAll / series.length));
  const unit = periodMs || 1000;
  const stepMs = series.some(({ points }) => points.length > share)
    ? Math.ceil(spanOf(series.flatMap(({ points }) => points)) / share / unit) * unit
    : periodMs;
  return {
    from: range.from,
    to: range.to,
    stepMs,
    instances: series
      .map(({ instance, points }) => ({ instance, points: merge(points, stepMs) }))
      .sort((a, b) => a.instance.localeCompare(b.instance, 'en', { numeric: true })),
    restarts: await listRestarts(store, range),
  };
}

/** The rollup period to read, or 0 for the snapshots themselves. */
async function choosePeriod(store: Store, range: TimelineRange): Promise<number> {
  if (range.finest === 'long') return LONG_PERIOD_MS;
  const { thinnedBefore } = await getServiceById(store, range.serviceId);
  const periods = (periodMs: number): number => (range.to - range.from) / periodMs;
  const isWhole =
    !range.finest && (range.from >= thinnedBefore || (await isMostlyKept(store, range)));
  if (isWhole && periods(SHORT_PERIOD_MS) < FEWEST_PERIODS) return 0;
  if (isWhole && (await countRolledUp(store, range, LONG_PERIOD_MS)) <= FEW_SNAPSHOTS) return 0;
  const useShort =
    periods(LONG_PERIOD_MS) < FEWEST_PERIODS &&
    (await countRolledUp(store, range, SHORT_PERIOD_MS)) > 0;
  return useShort ? SHORT_PERIOD_MS : LONG_PERIOD_MS;
}

/** Uploads and pinned snapshots outlast retention, and are then still the better picture. */
async function isMostlyKept(store: Store, range: RollupRange): Promise<boolean> {
  const isShort = range.to - range.from < SHORT_PERIOD_MS * FEWEST_PERIODS;
  const periodMs = isShort ? SHORT_PERIOD_MS : LONG_PERIOD_MS;
  const arrived = await countRolledUp(store, range, periodMs);
  if (arrived === 0 || (!isShort && arrived > FEW_SNAPSHOTS)) return false;
  // Over the same periods as `arrived`, or a range shorter than one could never be whole.
  const [from, to] = [range.from, range.to + periodMs].map((at) => periodStart(at, periodMs));
  const where = matching(range.serviceId, { instance: range.instance, from, to: to - 1 });
  const kept = await store.db.snapshot.count({ where });
  return kept * 2 > arrived;
}

function merge(points: Point[], periodMs: number): Point[] {
  return [...pointsByPeriod(points, periodMs).values()];
}

function spanOf(points: Point[]): number {
  const last = points.reduce((latest, { at }) => Math.max(latest, at), -Infinity);
  return last - points.reduce((earliest, { at }) => Math.min(earliest, at), Infinity);
}
