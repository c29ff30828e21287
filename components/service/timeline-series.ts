/** Turns a service's timeline and top sites into what the charts draw. */
import {
  median,
  OTHER_COLOR,
  seriesColor,
  stacked,
  withDistinctColors,
  withGaps,
} from '@/components/charts/series';
import type { ChartMark, ChartSample, ChartSeries } from '@/components/charts/series';
import { MEMORY_PARTS, memoryBreakdown } from '@/lib/profile/memory-breakdown';
import type { TopSites } from '@/lib/model/report';
import { shortFunction } from '@/lib/util/display';
import type { Kind } from '@/lib/profile/model';
import type { Gauges, Point, Timeline } from '@/lib/profile/series/timeline';

type Track = Timeline['instances'][number];

export function instanceLabel(instance: string): string {
  return instance || 'No instance';
}

function restartsOf({ restarts }: Timeline, instance: string): number[] {
  return restarts.filter((restart) => restart.instance === instance).map(({ at }) => at);
}

function gaugeSamples(points: Point[], gauge: keyof Gauges): ChartSample[] {
  return points.flatMap(({ at, values, low, high }) =>
    gauge in values ? { at, value: values[gauge]!, low: low?.[gauge], high: high?.[gauge] } : [],
  );
}

/** A line for each instance that has samples. A few keep their colours from chart to chart. */
function byInstance(
  timeline: Timeline,
  label: string,
  kind: Kind | undefined,
  samplesOf: (track: Track) => ChartSample[],
): ChartSeries[] {
  const series = timeline.instances
    .map((track, index) => ({
      key: `=${track.instance}`,
      label:
        timeline.instances.length > 1 ? instanceLabel(track.instance) : track.instance || label,
      color: seriesColor(index),
      samples: withGaps(samplesOf(track), restartsOf(timeline, track.instance)),
      source: { kind, instance: track.instance },
    }))
    .filter(({ samples }) => samples.length > 0);
  return withDistinctColors(series);
}

export function gaugeSeries(
  timeline: Timeline,
  gauge: keyof Gauges,
  label: string,
  kind?: Kind,
): ChartSeries[] {
  return byInstance(timeline, label, kind, ({ points }) => {
    // A profile and a metrics page of one poll differ a little, and a line through both would zigzag.
    const ofKind = points.filter(({ snapshots }) => !snapshots || (kind && kind in snapshots));
    const [own, all] = [ofKind, points].map((some) => gaugeSamples(some, gauge));
    return 2 * own.length + 2 >= all.length && own.length > 0 ? own : all;
  });
}

/** How fast a counter rises, a minute. It starts again from zero at a restart. */
export function rateSeries(
  timeline: Timeline,
  counter: keyof Gauges,
  label: string,
  kind?: Kind,
): ChartSeries[] {
  return byInstance(timeline, label, kind, ({ points, instance }) => {
    const counts = gaugeSamples(points, counter);
    const restarts = restartsOf(timeline, instance);
    return counts.slice(1).flatMap(({ at, value }, i) => {
      const rise = value! - counts[i].value!;
      const isNewRun = rise < 0 || restarts.some((time) => time > counts[i].at && time <= at);
      return isNewRun ? [] : { at, value: (60_000 * rise) / (at - counts[i].at) };
    });
  });
}

/** The resident size may come from another source than Go's figures, a moment apart. */
function withResident(points: Point[]): { at: number; values: Gauges }[] {
  const resident = gaugeSamples(points, 'rss_bytes');
  const reach = median(resident.slice(1).map(({ at }, i) => at - resident[i].at));
  let near = 0;
  return points.map(({ at, values }) => {
    const distance = (i: number): number => Math.abs((resident[i]?.at ?? Infinity) - at);
    while (distance(near + 1) < distance(near)) near++;
    return {
      at,
      values: distance(near) <= reach ? { rss_bytes: resident[near].value!, ...values } : values,
    };
  });
}

export function breakdownSeries(
  timeline: Timeline,
  { instance, points }: Track,
  kind?: Kind,
): ChartSeries[] {
  const rows = withResident(points).flatMap(({ at, values }) => {
    const parts = memoryBreakdown(values);
    return parts ? { at, parts } : [];
  });
  const restarts = restartsOf(timeline, instance);
  const series = MEMORY_PARTS.map(({ field, label }, index) => ({
    key: field,
    label,
    color: seriesColor(index),
    samples: withGaps(
      rows.map(({ at, parts }) => ({ at, value: parts[field] })),
      restarts,
    ),
    source: { kind, instance },
  }));
  return stacked(series.filter(({ samples }) => samples.some(({ value }) => value)));
}

export function latestGauge({ points }: Track, gauge: keyof Gauges): number | undefined {
  return points.findLast(({ values }) => gauge in values)?.values[gauge];
}

/** What grew most lies on top, where it lifts no other band, and has the colour of growth. */
export function siteSeries(top: TopSites, instance: string | undefined): ChartSeries[] {
  const { kind, times, sites, other } = top;
  const samples = (values: (number | null)[]): ChartSample[] =>
    values.map((value, i) => ({ at: Date.parse(times[i]), value }));
  const growth = (values: (number | null)[]): number => {
    const known = values.filter((value) => value !== null);
    return Math.max(...known) - known[0];
  };
  const colours = [1, 0, 2, 3, 4, 5, 6, 7];
  const bands = sites
    .toSorted((a, b) => growth(b.values) - growth(a.values))
    .map(({ key, site, values }, rank) => ({
      key,
      label: shortFunction(site.function),
      color: seriesColor(colours[rank]),
      samples: samples(values),
      source: { kind, instance, fn: site.function },
    }));
  const rest = {
    key: 'other',
    label: 'Other sites',
    color: OTHER_COLOR,
    source: { kind, instance },
  };
  return stacked([
    ...(other.some(Boolean) ? [{ ...rest, samples: samples(other) }] : []),
    ...bands.reverse(),
  ]);
}

/** A version is marked once, where it first ran. Its arrival on other instances is a restart. */
export function restartMarks(
  { restarts }: Timeline,
  versions: { name: string; from: string | null }[],
): ChartMark[] {
  const arrivals = versions.slice(1).map(({ name, from }): ChartMark => {
    return { at: Date.parse(from ?? ''), type: 'version', label: name, text: `${name} first seen` };
  });
  const others = restarts.map(({ at, instance, version, previousVersion }): ChartMark => {
    const into = version && version !== previousVersion ? ` into ${version}` : '';
    const text = `${instance || 'The process'} restarted${into}`;
    return { at, type: 'restart', label: 'restart', text, instance };
  });
  return [...arrivals, ...others];
}
