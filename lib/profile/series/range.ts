import { groupBy } from '@/lib/util/collections';
import type { SnapshotSummary } from './summary';

const CUMULATIVE_TYPES = new Set(['alloc_objects', 'alloc_space', 'contentions', 'delay']);

/** The factor for each of one instance's snapshots, which are in order of time. */
type Weigh = (series: SnapshotSummary[], type: string) => number[];

/**
 * A range's profile is the sum of its snapshots, each times the factor given here.
 * - A gauge averages over time and sums across instances.
 * - A cumulative counter gives what was added within the range, run by run.
 * - Deltas and CPU samples add up.
 * `summaries` are of one kind, in order of time.
 */
export function rangeWeights(
  summaries: SnapshotSummary[],
  type: string,
  isRestart: (earlier: SnapshotSummary, later: SnapshotSummary) => boolean,
): Map<string, number> {
  const having = summaries.filter(({ totals }) => type in totals);
  const adding = having.filter((summary) => addsUp(summary, type));
  const weights = new Map(adding.map(({ id }) => [id, 1]));
  const others = having.filter(({ id }) => !weights.has(id));
  const instances = [...groupBy(others, ({ instance }) => instance).values()];
  const weigh = CUMULATIVE_TYPES.has(type) ? increase(isRestart) : average(instances);
  for (const series of instances) {
    weigh(series, type).forEach((weight, i) => weights.set(series[i].id, weight));
  }
  return weights;
}

/** Whether its values of this type count up from the start of its run. */
export function isCounter(summary: SnapshotSummary, type: string): boolean {
  return CUMULATIVE_TYPES.has(type) && !addsUp(summary, type);
}

function addsUp({ kind, deltaTypes, durationMs }: SnapshotSummary, type: string): boolean {
  return kind === 'cpu' || !!deltaTypes?.includes(type) || (kind === 'other' && !!durationMs);
}

/** A lone snapshot has nothing to subtract, and stands for its run so far. */
function increase(isRestart: (earlier: SnapshotSummary, later: SnapshotSummary) => boolean): Weigh {
  return (series) =>
    series.map((summary, i) => {
      const endsRun = i === series.length - 1 || isRestart(summary, series[i + 1]);
      return Number(endsRun) - Number(i === 0 && series.length > 1);
    });
}

/** An instance counts for the share of the range that it was there for. */
function average(instances: SnapshotSummary[][]): Weigh {
  const gaps = instances
    .flatMap((series) => series.slice(1).map((next, i) => next.capturedAt - series[i].capturedAt))
    .sort((a, b) => a - b);
  const step = gaps[gaps.length >> 1] ?? 0;
  const start = Math.min(...instances.map((series) => series[0].capturedAt));
  const end = Math.max(...instances.map((series) => series[series.length - 1].capturedAt));
  // Instances are not captured in step, so less than an interval at either end is no absence.
  const absence = (gap: number): number => (gap < step ? 0 : gap);
  return (series) => {
    const absent =
      absence(series[0].capturedAt - start) + absence(end - series[series.length - 1].capturedAt);
    const presence = step > 0 ? 1 - absent / (end - start + step) : 1;
    return series.map(() => presence / series.length);
  };
}
