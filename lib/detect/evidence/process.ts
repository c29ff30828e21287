/** Whether the process is growing, from exact figures. They have no stacks, and no sampling noise. */
import type { FindingKind } from '@/lib/model/report';
import { liveHeapBytes } from '@/lib/profile/memory-breakdown';
import type { Metrics } from '@/lib/profile/metrics';
import { findingKey } from '../input/catalog';
import { streamsOf, type Run, type Stream } from '../input/runs';
import { ends, indexAt, lowest, type Series } from '../trend/series';
import { FLAT, isGrowth } from '../trend/trend';
import { judgeRuns } from './across-runs';
import type { Evidence, RunTrend } from './evidence';
import { groundsForNative, outsideGo, resident, type MetricsFigure } from './outside-go';
import { coversDays, judgeOverDays } from './over-days';
import { figureScale } from './scale';
import { weighRuns } from './weigh';

/** With no accounts from the runtime, resident memory stands in for what is outside Go. */
function figureOf(kind: FindingKind, runs: Run[]): MetricsFigure {
  if (kind === 'heap') return liveHeapBytes;
  if (kind === 'goroutine') return ({ goroutines }: Metrics) => goroutines;
  return figureStreams(runs, outsideGo).length > 0 ? outsideGo : resident;
}

function figureStreams(runs: Run[], figure: MetricsFigure): Stream[] {
  return streamsOf(runs, ({ metrics }) => figure(metrics) !== undefined);
}

function figureSeries({ t, digests }: Stream, figure: MetricsFigure): Series {
  return { t, y: Float64Array.from(digests, ({ metrics }) => figure(metrics) ?? NaN) };
}

/** Memory outside Go can be negative, and a level's noise is reckoned from its size. */
function levelSeries(stream: Stream, figure: MetricsFigure): Series {
  const { t, y } = figureSeries(stream, figure);
  const least = Math.min(0, lowest(y));
  return { t, y: y.map((level) => level - least) };
}

/** The runs' streams of the exact figure for `kind`. */
export function processStreams(kind: FindingKind, runs: Run[]): Stream[] {
  return figureStreams(runs, figureOf(kind, runs));
}

/** That figure in one run, where the run has it. */
export function processSeries(kind: FindingKind, run: Run): Series | undefined {
  const figure = figureOf(kind, [run]);
  return figureStreams([run], figure).map((stream) => levelSeries(stream, figure))[0];
}

export function examineProcess(kind: FindingKind, runs: Run[]): Evidence | null {
  return examineFigure(kind, figureOf(kind, runs), runs);
}

/** Resident memory as a whole, whichever part of it grows. */
export function examineResident(runs: Run[]): Evidence | null {
  return examineFigure('heap', resident, runs);
}

function examineFigure(kind: FindingKind, figure: MetricsFigure, allRuns: Run[]): Evidence | null {
  const streams = figureStreams(allRuns, figure);
  if (streams.length === 0) return null;
  const follow: Evidence['follow'] = (others) => others.map((one) => levelSeries(one, figure));
  const series = follow(streams);
  const scale = figureScale(kind, series);
  const runs = judgeRuns(streams, series, scale);
  const isOverDays = coversDays(runs);
  if (isOverDays) judgeOverDays(runs, scale);
  const grounds = new Map<RunTrend, string[]>();
  for (const run of kind === 'native' ? runs : []) {
    const { trend, stream } = run;
    if (!isGrowth(trend)) continue;
    const found = groundsForNative(stream, (of) => {
      const [from, to] = ends(figureSeries(stream, of).y.subarray(indexAt(stream, trend.start)));
      return to - from;
    });
    if (found) grounds.set(run, found);
    else run.trend = FLAT;
  }
  const weighed = weighRuns(runs, scale);
  if (!weighed) return null;
  const own = { key: findingKey(kind, null), kind, frame: null, stacks: [], follow };
  return { ...weighed, ...own, isOverDays, grounds: grounds.get(weighed.worst) ?? [] };
}
