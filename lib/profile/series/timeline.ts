import type { Metrics } from '../metrics';
import { KIND_INFO, type Kind } from '../kinds';
import type { SnapshotSummary } from './summary';

export interface Gauges extends Metrics {
  /** `inuse_space` of a heap profile: an estimate of the live heap at the last collection. */
  heap_profile_bytes?: number;
  /** `inuse_space` of a native heap. */
  native_bytes?: number;
  leaked_goroutines?: number;
}

/** An instance at one time, or over a period that ends at `at`. */
export interface Point {
  at: number;
  /** The latest value of each gauge. */
  values: Gauges;
  /** The period's floors and peaks, for the main gauges that moved within it. */
  low?: Gauges;
  high?: Gauges;
  /** Only for a single time. */
  snapshots?: Partial<Record<Kind, string>>;
}

/** A restart, which is a deploy when the versions differ. */
export interface RestartMark {
  instance: string;
  /** The first snapshot of the new run. */
  at: number;
  /** The last snapshot of the old run. */
  previousAt: number;
  version: string;
  previousVersion: string;
}

export interface Timeline {
  from: number;
  to: number;
  /** The period that a point stands for, or 0 when each point is a single time. */
  stepMs: number;
  instances: { instance: string; points: Point[] }[];
  restarts: RestartMark[];
}

const MAIN_GAUGES = [
  'heap_profile_bytes',
  'heap_alloc_bytes',
  'rss_bytes',
  'native_bytes',
  'goroutines',
  'leaked_goroutines',
  'gc_pause_seconds',
] as const satisfies (keyof Gauges)[];

const OTHER_GAUGES = [
  'heap_live_bytes',
  'heap_inuse_bytes',
  'heap_idle_bytes',
  'heap_released_bytes',
  'heap_sys_bytes',
  'heap_goal_bytes',
  'stack_bytes',
  'stack_scan_bytes',
  'gogc_percent',
  'sys_bytes',
  'gc_count',
  'gc_pause_total_seconds',
  'gc_cpu_fraction',
  'memory_limit_bytes',
  'cgroup_limit_bytes',
] as const satisfies (keyof Gauges)[];

export function pointOf(summary: SnapshotSummary): Point {
  const values: Gauges = {};
  for (const gauge of [...MAIN_GAUGES, ...OTHER_GAUGES]) {
    if (gauge in summary.metrics) values[gauge] = summary.metrics[gauge];
  }
  const [gauge, type = ''] = KIND_INFO[summary.kind].chart ?? [];
  if (gauge && type in summary.totals && !summary.deltaTypes?.includes(type)) {
    values[gauge] = summary.totals[type];
  }
  return { at: summary.capturedAt, values, snapshots: { [summary.kind]: summary.id } };
}

/** Floors and peaks come out the same in any order of merging. */
export function mergePoints(first: Point, second: Point): Point {
  const [older, newer] = first.at <= second.at ? [first, second] : [second, first];
  const merged: Point = { at: newer.at, values: { ...older.values, ...newer.values } };
  if (older.at === newer.at && older.snapshots && newer.snapshots) {
    return { ...merged, snapshots: { ...older.snapshots, ...newer.snapshots } };
  }
  for (const gauge of MAIN_GAUGES) {
    const low = Math.min(extreme(older, 'low', gauge), extreme(newer, 'low', gauge));
    const high = Math.max(extreme(older, 'high', gauge), extreme(newer, 'high', gauge));
    if (low >= high) continue;
    (merged.low ??= {})[gauge] = low;
    (merged.high ??= {})[gauge] = high;
  }
  return merged;
}

function extreme(point: Point, side: 'low' | 'high', gauge: keyof Gauges): number {
  return point[side]?.[gauge] ?? point.values[gauge] ?? (side === 'low' ? Infinity : -Infinity);
}

export function periodStart(at: number, periodMs: number): number {
  return periodMs > 0 ? Math.floor(at / periodMs) * periodMs : at;
}

/** Merges points by the start of their period. A period of 0 merges only equal times. */
export function pointsByPeriod(points: Iterable<Point>, periodMs: number): Map<number, Point> {
  const merged = new Map<number, Point>();
  for (const point of points) {
    const start = periodStart(point.at, periodMs);
    const known = merged.get(start);
    merged.set(start, known ? mergePoints(known, point) : point);
  }
  return merged;
}
