import type { z } from 'zod';
import { KIND_INFO } from '../kinds';
import type { SnapshotSummary } from './summary';
import type {
  gaugesSchema,
  pointSchema,
  restartMarkSchema,
  timelineSchema,
} from '../schemas/timeline';

export type Gauges = z.infer<typeof gaugesSchema>;
export type Point = z.infer<typeof pointSchema>;
export type RestartMark = z.infer<typeof restartMarkSchema>;
export type Timeline = z.infer<typeof timelineSchema>;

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
