import { memoryBreakdown } from '@/lib/profile/memory-breakdown';
import type { Gauges, Point } from '@/lib/profile/series/timeline';
import { HOUR } from '@/lib/util/units';
import { hasWindow, type Rule, type RuleType } from '@/lib/model/rule';

/** A rule's figure for one instance at one time. */
export interface RuleReading {
  at: number;
  value: number;
}

/** HeapAlloc comes last, since it also counts garbage. */
const HEAP = ['heap_live_bytes', 'heap_profile_bytes', 'heap_alloc_bytes'] as const;

/** The first of these that an instance has is used throughout. */
const GAUGES: Partial<Record<RuleType, readonly (keyof Gauges)[]>> = {
  heap_growth_percent: HEAP,
  heap_bytes: HEAP,
  rss_bytes: ['rss_bytes'],
  native_bytes: ['native_bytes'],
  goroutines_per_hour: ['goroutines'],
  gc_pause_seconds: ['gc_pause_seconds'],
};

/** A heap profile takes a sample every 512 KiB, so a small heap can double by chance. */
const LEAST_GROWTH_BYTES = 4 * 1024 * 1024;

export function readsGauges({ type }: Rule): boolean {
  return type in GAUGES;
}

/** `runStart` bounds a growth, which means nothing across a restart. */
export function readingsOf(rule: Rule, points: Point[], runStart: number): RuleReading[] {
  const levels = levelsOf(rule.type, points);
  if (!hasWindow(rule.type)) return levels;
  const windowMs = rule.windowSeconds * 1000;
  // Floors are compared, so that a burst or an uncollected heap is not taken for growth.
  const floors = floorsOf(
    levels.filter(({ at }) => at >= runStart),
    windowMs / 10,
  );
  return floors.flatMap(({ at, value }) => {
    const base = floors.findLast((earlier) => earlier.at <= at - windowMs);
    if (!base) return [];
    const gain = value - base.value;
    if (rule.type === 'goroutines_per_hour') return { at, value: (gain * HOUR) / (at - base.at) };
    return { at, value: gain < LEAST_GROWTH_BYTES ? 0 : (100 * gain) / Math.max(1, base.value) };
  });
}

function levelsOf(type: RuleType, points: Point[]): RuleReading[] {
  const sources = (GAUGES[type] ?? []).map((gauge) => (point: Point) => {
    return point.low?.[gauge] ?? point.values[gauge];
  });
  if (type === 'native_bytes') sources.push(outsideGo);
  const read = sources.find((source) => points.some((point) => source(point) !== undefined));
  return points.flatMap((point) => {
    const value = read?.(point);
    return value === undefined ? [] : { at: point.at, value };
  });
}

function outsideGo({ values }: Point): number | undefined {
  const parts = memoryBreakdown(values);
  return parts?.basis === 'rss' ? parts.outsideGoBytes : undefined;
}

function floorsOf(levels: RuleReading[], spanMs: number): RuleReading[] {
  return levels.map(({ at, value }, index) => {
    for (let i = index - 1; i >= 0 && levels[i].at >= at - spanMs; i--) {
      value = Math.min(value, levels[i].value);
    }
    return { at, value };
  });
}
