import { groupBy } from '@/lib/util/collections';
import type { SnapshotSummary } from '@/lib/profile/series/summary';

const MAX_STEPS = 60;
const MAX_INSTANCES = 30;
const SNAPSHOT_BUDGET = 240;
const USUAL_INTERVAL_MS = 60_000;

type Capture = Pick<SnapshotSummary, 'id' | 'instance' | 'capturedAt'>;

export interface HistorySteps {
  /** At each time, the nearest snapshot of each instance that was running. */
  steps: { at: number; ids: string[] }[];
  instances: number;
  /** Instances that were left out to bound the work. */
  omitted: number;
}

/** Picks few enough of `captures`, which are in order of time, to read while a page waits. */
export function historySteps(captures: Capture[]): HistorySteps {
  const all = [...groupBy(captures, ({ instance }) => instance).values()];
  const series = all.sort((a, b) => b.length - a.length).slice(0, MAX_INSTANCES);
  const times = [...new Set(series.flat().map(({ capturedAt }) => capturedAt))].sort(
    (a, b) => a - b,
  );
  const count = Math.min(times.length, MAX_STEPS, Math.floor(SNAPSHOT_BUDGET / series.length));
  const steps = Array.from({ length: count }, (_, step) => {
    const at = times[Math.round((step * (times.length - 1)) / Math.max(1, count - 1))];
    return { at, ids: series.flatMap((ofInstance) => nearest(ofInstance, at)?.id ?? []) };
  });
  return { steps, instances: series.length, omitted: all.length - series.length };
}

/** Instances are not captured in step, so one counts for up to an interval beyond its ends. */
function nearest(series: Capture[], at: number): Capture | undefined {
  const [first, last] = [series[0].capturedAt, series[series.length - 1].capturedAt];
  const interval = last > first ? (last - first) / (series.length - 1) : USUAL_INTERVAL_MS;
  if (at <= first - interval || at >= last + interval) return undefined;
  const distance = ({ capturedAt }: Capture): number => Math.abs(capturedAt - at);
  return series.reduce((best, capture) => (distance(capture) < distance(best) ? capture : best));
}
