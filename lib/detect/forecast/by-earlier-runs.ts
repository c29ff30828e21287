/**
 * The time left where a leak is known from run after run. One run of under two days is no guide:
 * its warm-up and the day's traffic would pass for the leak's pace.
 */
import type { TimeToLimit } from '@/lib/model/report';
import { formatBytes } from '@/lib/util/display';
import { DAY, HOUR } from '@/lib/util/units';
import { isoTime, streamsOf, type Run } from '../input/runs';
import { SIZE } from '../thresholds';
import { ageingOf } from '../trend/history/ageing';
import { usualFall } from '../trend/history/swings';
import { last, seriesOf } from '../trend/series';
import { latestMetrics } from './latest-metrics';
import { limitOf } from './time-left';
import { TUNING } from './tuning';

export type Forecast = (run: Run) => TimeToLimit | null;

/** Undefined unless resident memory is seen to grow with age. */
export function byEarlierRuns(runs: Run[], limitBytes?: number | null): Forecast | undefined {
  const streams = streamsOf(runs, ({ metrics }) => metrics.rss_bytes !== undefined);
  const series = streams.map(({ t, digests }) =>
    seriesOf(
      t,
      digests.map(({ metrics }) => metrics.rss_bytes!),
    ),
  );
  const ageing = ageingOf(series, SIZE.leastFigureGain);
  if (!ageing) return undefined;
  const { rate, generations } = ageing;
  const swing = usualFall(series, DAY);
  return (run) => {
    const metrics = latestMetrics(run);
    const limit = limitOf(metrics, limitBytes);
    const used = metrics.rss_bytes;
    if (!limit || !used) return null;
    const hoursFor = (bytes: number): number => Math.max(0, bytes) / rate / HOUR;
    const room = limit.limitBytes - used;
    return {
      from: isoTime(last(run.digests).at),
      instance: run.instance,
      ...limit,
      usedBytes: used,
      hours: hoursFor(room),
      earliestHours: hoursFor(room - swing) / TUNING.leastRange,
      latestHours: hoursFor(room + swing) * TUNING.leastRange,
      basis: `RSS has grown by ${formatBytes(rate * HOUR)} an hour in ${generations} runs in a row, not counting daily changes in traffic. The estimate assumes that this run does the same and is not restarted.`,
    };
  };
}
