import { formatBytes, formatCount } from '@/lib/util/display';
import type { Metrics } from '@/lib/profile/metrics';
import { findingKey } from '../input/catalog';
import { assess, MIB, weighReadings, type Evidence, type Reading } from './evidence';
import { liveHeapBytes } from '@/lib/profile/memory-breakdown';
import type { FindingKind } from '@/lib/model/report';
import { kindStreams, streamsOf, type Run, type Stream } from '../input/runs';
import { scaleOf } from './sites';
import { indexAt, last, mean, median, type Series } from '../trend/series';
import { FLAT, isGrowth, isLongEnough, samplingThreshold, type Scale } from '../trend/trend';

type Figure = (metrics: Metrics) => number | undefined;

/** Unlike the breakdown's figure this may be negative, since Go counts pages it never touched. */
function outsideGo(metrics: Metrics): number | undefined {
  const { rss_bytes: rss, sys_bytes: mapped, heap_released_bytes: released = 0 } = metrics;
  return rss === undefined || mapped === undefined ? undefined : rss - (mapped - released);
}

const resident: Figure = (metrics) => metrics.rss_bytes;
const FIGURES: Record<FindingKind, Figure> = {
  heap: liveHeapBytes,
  goroutine: (metrics) => metrics.goroutines,
  native: outsideGo,
};

function figureStreams(runs: Run[], figure: Figure): Stream[] {
  return streamsOf(runs, ({ metrics }) => figure(metrics) !== undefined);
}

function figureSeries({ t, digests }: Stream, figure: Figure): Series {
  return { t, y: Float64Array.from(digests, ({ metrics }) => figure(metrics) ?? NaN) };
}

/** The runs' streams of the figure that stands for `kind` where there is no profile of it. */
export function processStreams(kind: FindingKind, runs: Run[]): Stream[] {
  return figureStreams(runs, FIGURES[kind]);
}

/** Judges the figures of the whole process, for what no profile covers. */
export function examineProcess(runs: Run[]): Evidence[] {
  const unprofiled = (kind: FindingKind): boolean =>
    !kindStreams(runs, kind).some((stream) => isLongEnough(stream));
  return [
    ...(['heap', 'goroutine'] as const)
      .filter(unprofiled)
      .map((kind) => examine(kind, runs, FIGURES[kind])),
    processStreams('native', runs).length > 0
      ? examine('native', runs, outsideGo, isOutsideGo)
      : examine('native', runs, resident, outgrowsHeap),
  ].filter((evidence) => evidence !== null);
}

/** Gives the grounds for blaming the growth on this figure, or null when there are none. */
type Check = (
  reading: Reading,
  gain: number,
  change: (figure: Figure) => number,
) => string[] | null;

function examine(
  kind: FindingKind,
  runs: Run[],
  figure: Figure,
  check: Check = () => [],
): Evidence | null {
  const streams = figureStreams(runs, figure);
  if (streams.length === 0) return null;
  const series = streams.map((stream) => figureSeries(stream, figure));
  const scale = kind === 'goroutine' ? scaleOf(kind, streams) : bytesScale(series);
  const readings = assess(streams, series.map(aboveZero), scale);
  const grounds = new Map<Reading, string[]>();
  for (const reading of readings) {
    const { trend, stream } = reading;
    if (!isGrowth(trend)) continue;
    const change = (of: Figure): number => changeSince(figureSeries(stream, of), trend.start);
    const found = check(reading, change(figure), change);
    if (found) grounds.set(reading, found);
    else reading.trend = FLAT;
  }
  const weighed = weighReadings(readings, scale);
  if (!weighed) return null;
  return {
    ...weighed,
    key: findingKey(kind, null),
    kind,
    frame: null,
    stacks: [],
    grounds: grounds.get(weighed.worst) ?? [],
    follow: (others) => others.map((stream) => aboveZero(figureSeries(stream, figure))),
  };
}

function aboveZero({ t, y }: Series): Series {
  const least = y.reduce((a, b) => Math.min(a, b), 0);
  return { t, y: y.map((level) => level - least) };
}

function bytesScale(series: Series[]): Scale {
  const usual = median(series.map(({ y }) => Math.abs(y[0])));
  return {
    quantum: MIB / 4,
    minGain: Math.max(8 * MIB, usual / 20),
    threshold: samplingThreshold(1),
  };
}

/** NaN when the figure is missing. */
function changeSince(series: Series, start: number): number {
  const y = series.y.subarray(indexAt(series, start));
  const edge = Math.ceil(y.length / 10);
  return mean(y.subarray(-edge)) - mean(y.subarray(0, edge));
}

/** The difference also rises while RSS catches up with Go's accounts, or when released pages stay. */
const isOutsideGo: Check = ({ stream }, gain, change) => {
  const level = outsideGo(last(stream.digests).metrics) ?? 0;
  const released = change((metrics) => metrics.heap_released_bytes ?? 0);
  if (level < gain / 2 || change(resident) < gain / 2) return null;
  if (released > gain / 2 && change((metrics) => metrics.sys_bytes) > change(resident) / 2)
    return null;
  const threads = change((metrics) => metrics.threads);
  return [
    `Resident memory rose by ${formatBytes(change(resident))}, of which Go's own accounts explain ${formatBytes(Math.max(0, change(resident) - gain))}.`,
    ...(threads >= 20
      ? [`The process gained ${formatCount(threads)} threads, each with a stack.`]
      : []),
  ];
};

/** With no runtime accounts, Go's share is at most the heap with its headroom, and the stacks. */
const outgrowsHeap: Check = ({ stream }, gain) => {
  const peak = (read: (digest: Stream['digests'][number]) => number | undefined): number =>
    stream.run.digests.reduce((most, each) => Math.max(most, read(each) ?? 0), 0);
  const heap = peak(({ kind, totals, metrics }) =>
    kind === 'heap' ? totals.inuse_space : metrics.heap_alloc_bytes,
  );
  const goroutines = peak(({ totals, metrics }) => totals.goroutine ?? metrics.goroutines);
  const most = 2.5 * heap + 32 * 1024 * goroutines;
  const rss = last(stream.digests).metrics.rss_bytes ?? 0;
  if (heap === 0 || rss - most < gain / 2 || gain < heap) return null;
  return [
    `Resident memory rose by ${formatBytes(gain)}, while the Go heap never passed ${formatBytes(heap)}.`,
  ];
};
