import type { Kind } from '@/lib/profile/model';

export interface Span {
  from: number;
  to: number;
}

export interface ChartSample {
  at: number;
  /** Null breaks the line. */
  value: number | null;
  /** The floor and the peak of the period that the sample stands for. */
  low?: number;
  high?: number;
  /** In a stack, the sum of the series beneath. */
  base?: number;
}

export interface ChartSeries {
  key: string;
  label: string;
  color: string;
  /** In order of time. */
  samples: ChartSample[];
  /** Where its label leads. */
  href?: string;
  /** Which snapshots its samples stand for, and the function or the row to select in them. */
  source: { kind?: Kind; instance?: string; fn?: string; row?: string };
}

export interface ChartMark {
  at: number;
  type: 'oom' | 'restart' | 'version' | 'alert' | 'onset' | 'collection';
  /** Drawn beside the line, where there is room. */
  label?: string;
  text: string;
  /** Set where the event happened to one instance only. */
  instance?: string;
}

export const PALETTE_SIZE = 8;
export const OTHER_COLOR = 'var(--chart-other)';
/** An interval this many times those around it is downtime. */
const GAP_FACTOR = 3;
const NEIGHBOURS = 5;

export function seriesColor(index: number): string {
  return `var(--chart-${(index % PALETTE_SIZE) + 1})`;
}

export function latestOf({ samples }: ChartSeries): number {
  return samples.findLast(({ value }) => value !== null)?.value ?? 0;
}

/** With more series than colours, the largest get them, and the rest lie beneath in grey. */
export function withDistinctColors(series: ChartSeries[]): ChartSeries[] {
  if (new Set(series.map(({ color }) => color)).size === series.length) return series;
  const coloured = series.length > PALETTE_SIZE ? PALETTE_SIZE - 1 : PALETTE_SIZE;
  return series
    .toSorted((a, b) => latestOf(b) - latestOf(a))
    .map((one, rank) => ({ ...one, color: rank < coloured ? seriesColor(rank) : OTHER_COLOR }))
    .reverse();
}

/** Breaks the line at downtime and before each restart. The polling interval may change midway. */
export function withGaps(samples: ChartSample[], restarts: number[] = []): ChartSample[] {
  const intervals = samples.slice(1).map(({ at }, i) => at - samples[i].at);
  const isDowntime = (i: number): boolean => {
    const sides = [
      intervals.slice(Math.max(0, i - NEIGHBOURS), i),
      intervals.slice(i + 1, i + 1 + NEIGHBOURS),
    ].filter((side) => side.length >= 2);
    const adjacent = Math.min(intervals[i - 1] ?? Infinity, intervals[i + 1] ?? Infinity);
    return sides.length > 0 && intervals[i] > GAP_FACTOR * Math.max(adjacent, ...sides.map(median));
  };
  return samples.flatMap((sample, i) => {
    if (i === 0) return sample;
    const previous = samples[i - 1].at;
    const isBroken = isDowntime(i - 1) || restarts.some((at) => at > previous && at <= sample.at);
    return isBroken ? [{ at: (previous + sample.at) / 2, value: null }, sample] : sample;
  });
}

export function median(values: number[]): number {
  return values.toSorted((a, b) => a - b)[Math.floor(values.length / 2)] ?? 0;
}

/** Sets each series on those before it. All must have the same times. */
export function stacked(series: ChartSeries[]): ChartSeries[] {
  const sums: number[] = [];
  return series.map((one) => ({
    ...one,
    samples: one.samples.map((sample, i) => {
      const base = sums[i] ?? 0;
      sums[i] = base + (sample.value ?? 0);
      return { ...sample, base };
    }),
  }));
}

export function isStacked(series: ChartSeries[]): boolean {
  return series[0]?.samples[0]?.base !== undefined;
}

export function topOf({ base = 0, value, high }: ChartSample): number {
  return base + (high ?? value ?? 0);
}

/** The index of the first item at or after `at`. */
function indexFrom(items: { at: number }[], at: number): number {
  let [low, high] = [0, items.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (items[middle].at < at) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** The sample to report at a time: none in a gap or beyond the ends, unless within `reach`. */
export function sampleAt(
  { samples }: ChartSeries,
  at: number,
  reach: number,
): ChartSample | undefined {
  const index = indexFrom(samples, at);
  const around = [samples[index - 1], samples[index]].filter((one) => one && one.value !== null);
  const [nearest] = around.sort((a, b) => Math.abs(a.at - at) - Math.abs(b.at - at));
  return around.length === 2 || (nearest && Math.abs(nearest.at - at) <= reach)
    ? nearest
    : undefined;
}

/** The time that is `steps` samples on from `at`, held within the ends. */
export function timeAfter({ samples }: ChartSeries, at: number, steps: number): number | undefined {
  const present = samples.filter(({ value }) => value !== null);
  const index = indexFrom(present, at);
  const isBetween = present[index]?.at !== at;
  const wanted = index + steps - Number(isBetween && steps > 0);
  return present[Math.max(0, Math.min(present.length - 1, wanted))]?.at;
}

export function spanOf(times: number[]): Span {
  return {
    from: times.reduce((a, b) => Math.min(a, b), Infinity),
    to: times.reduce((a, b) => Math.max(a, b), -Infinity),
  };
}

/** A chart needs a width, so a single time gets a minute on either side. */
export function drawable({ from, to }: Span): Span {
  return to > from ? { from, to } : { from: from - 60_000, to: from + 60_000 };
}
