import type { TimeToLimit } from '@/lib/model/report';
import type { Metrics } from '@/lib/profile/metrics';
import { HOUR } from '@/lib/util/units';
import { isoTime, type Run } from '../input/runs';
import { last } from '../trend/series';
import { basisOf } from './basis';
import { untilHardLimit, untilSoftLimit } from './crossing';
import { historyOf } from './history';
import { latestMetrics } from './latest-metrics';
import { growthOf } from './projection';
import { TUNING } from './tuning';

type Limit = Pick<TimeToLimit, 'limitBytes' | 'limitSource'>;

/**
 * How long until the whole process reaches its limit, going by its growth from `since` on.
 * Null without a limit, without dated snapshots, or when growth does not stand out from scatter.
 */
export function timeLeft(run: Run, since: number, limitBytes?: number | null): TimeToLimit | null {
  const digests = run.digests.filter(({ at, undated }) => at >= since && !undated);
  if (digests.length === 0) return null;
  const metrics = latestMetrics(run);
  const limit = limitOf(metrics, limitBytes);
  if (!limit) return null;
  const now = last(digests).at;
  const isSoft = limit.limitSource === 'GOMEMLIMIT';
  const growth = growthOf(historyOf(digests, metrics, isSoft), metrics, now);
  const crossing = (isSoft ? untilSoftLimit : untilHardLimit)(growth, limit.limitBytes);
  if (!crossing || crossing.likely === Infinity) return null;
  const { likely, earliest, latest } = crossing;
  const { leastRange, widestRange } = TUNING;
  return {
    from: isoTime(now),
    instance: run.instance,
    ...limit,
    usedBytes: Math.round(crossing.usedBytes),
    hours: likely / HOUR,
    earliestHours: Math.min(earliest, likely / leastRange) / HOUR,
    latestHours: Math.min(Math.max(latest, likely * leastRange), likely * widestRange) / HOUR,
    basis: basisOf(crossing, limit),
  };
}

/** A hard limit ends the process, so it is the one to count to wherever there is one. */
export function limitOf(metrics: Metrics, own?: number | null): Limit | null {
  const { cgroup_limit_bytes: hard, memory_limit_bytes: soft } = metrics;
  if (own) return { limitBytes: own, limitSource: 'service' };
  if (hard) return { limitBytes: hard, limitSource: 'cgroup' };
  return soft ? { limitBytes: soft, limitSource: 'GOMEMLIMIT' } : null;
}
