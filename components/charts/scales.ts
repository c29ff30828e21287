import {
  formatBytes,
  formatCompact,
  formatCount,
  formatDuration,
  formatPercent,
  wallClock,
  type TimeZone,
} from '@/lib/util/display';
import type { Span } from './series';

/** The space around the data. The layer that takes input lies exactly within it. */
export const INSET = { top: 20, right: 18, bottom: 24, left: 62 };

export type ChartUnit = 'bytes' | 'goroutines' | 'count' | 'seconds' | 'share';

const [MINUTE, HOUR, DAY] = [60_000, 3_600_000, 86_400_000];
const TIME_STEPS = [
  ...[1, 2, 5, 10, 15, 30].map((seconds) => seconds * 1000),
  ...[1, 2, 5, 10, 15, 30].map((minutes) => minutes * MINUTE),
  ...[1, 2, 3, 6, 12].map((hours) => hours * HOUR),
  ...[1, 2, 7, 14, 30].map((days) => days * DAY),
];
const MOST_TIME_TICKS = 7;
const MOST_VALUE_STEPS = 5;

export function formatReading(value: number, unit: ChartUnit): string {
  if (unit === 'bytes') return formatBytes(value);
  if (unit === 'seconds') return formatDuration(value * 1000);
  return unit === 'share' ? formatPercent(value) : formatCount(value);
}

export function formatTick(value: number, unit: ChartUnit): string {
  if (value === 0) return '0';
  return unit === 'goroutines' || unit === 'count'
    ? formatCompact(value)
    : formatReading(value, unit);
}

/** Round values from 0 to just above `highest`. Bytes are round in binary units. */
export function valueTicks(highest: number, unit: ChartUnit): number[] {
  const isWhole = unit === 'bytes' || unit === 'goroutines';
  const rough = Math.max((highest * 1.02 || 1) / MOST_VALUE_STEPS, isWhole ? 1 : 0);
  const binary = unit === 'bytes' ? 1024 ** Math.floor(Math.log2(rough) / 10) : 1;
  const decade = binary * 10 ** Math.floor(Math.log10(rough / binary));
  const decimal = [1, 2, 5, 10].map((factor) => factor * decade).find((step) => step >= rough)!;
  const step = binary > 1 && decimal > 100 * binary ? 2 ** Math.ceil(Math.log2(rough)) : decimal;
  const count = Math.max(1, Math.ceil((highest * 1.02) / step));
  return Array.from({ length: count + 1 }, (_, i) => i * step);
}

/** Ticks that are round on the reader's clock, and how to label them. */
export function timeTicks(
  { from, to }: Span,
  zone: TimeZone,
): { ticks: number[]; label: (at: number) => string } {
  const rough = (to - from) / MOST_TIME_TICKS;
  const step = TIME_STEPS.find((known) => known >= rough) ?? Math.ceil(rough / DAY) * DAY;
  const offsetAt = (at: number): number =>
    zone === 'utc' ? 0 : new Date(at).getTimezoneOffset() * MINUTE;
  const ticks: number[] = [];
  for (let wall = Math.ceil((from - offsetAt(from)) / step) * step; ; wall += step) {
    const at = wall + offsetAt(wall + offsetAt(wall));
    if (at > to) break;
    if (at >= from && at !== ticks.at(-1)) ticks.push(at);
  }
  function label(at: number): string {
    const [date, clock] = wallClock(at, zone).split('T');
    if (step > 30 * DAY) return date;
    if (step >= DAY || (step >= HOUR && clock === '00:00:00')) {
      const parts = { month: 'short', day: 'numeric', timeZone: 'UTC' } as const;
      return new Date(date).toLocaleDateString('en', parts);
    }
    return step < MINUTE ? clock : clock.slice(0, 5);
  }
  return { ticks, label };
}

/** As `timeTicks`, for milliseconds from the start of a recording. */
export function elapsedTicks({ to }: Span): ReturnType<typeof timeTicks> {
  const ticks = valueTicks(to, 'count').filter((at) => at <= to);
  return { ticks, label: formatDuration };
}

/** Where `at` lies across the span, as a CSS length. */
export function across({ from, to }: Span, at: number): string {
  return `${(100 * (Math.max(from, Math.min(to, at)) - from)) / (to - from)}%`;
}
