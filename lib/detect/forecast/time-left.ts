import type { TimeToLimit } from '@/lib/model/report';
import type { Metrics } from '@/lib/profile/metrics';
import type { Run } from '../input/runs';
import { HOUR, last } from '../trend/series';
import { basisOf } from './basis';
import { historyOf } from './history';
import { latestMetrics } from './latest-metrics';
import { growthOf, project, type Assumptions, type Growth } from './projection';
import { TUNING } from './tuning';

type Limit = Pick<TimeToLimit, 'limitBytes' | 'limitSource'>;

/** Beyond this, a process is not heading for its limit. */
const HORIZON_MS = 100 * 365 * 24 * HOUR;

/**
 * How long until the whole process reaches its limit, going by its growth from `since` on.
 * Null without a limit, without dated snapshots, or when growth does not stand out from scatter.
 */
export function timeLeft(run: Run, since: number, limitBytes?: number | null): TimeToLimit | null {
  const digests = run.digests.filter(({ at, undated }) => at >= since && !undated);
  if (digests.length === 0) return null;
  const latest = latestMetrics(run);
  const limit = limitOf(latest, limitBytes);
  if (!limit) return null;
  const now = last(digests).at;
  const isSoft = limit.limitSource === 'GOMEMLIMIT';
  const growth = growthOf(historyOf(digests, latest, isSoft), latest, now);
  const times = (isSoft ? untilSoftLimit : untilHardLimit)(growth, limit.limitBytes);
  if (!times) return null;
  const { usedBytes, likely, earliest, latest: atLatest } = times;
  return {
    from: new Date(now).toISOString(),
    instance: run.instance,
    ...limit,
    usedBytes: Math.round(usedBytes),
    hours: likely / HOUR,
    earliestHours: Math.min(earliest, likely / (1 + TUNING.leastRange)) / HOUR,
    latestHours:
      Math.min(Math.max(atLatest, likely * (1 + TUNING.leastRange)), likely * TUNING.widestRange) /
      HOUR,
    basis: basisOf(growth, limit, usedBytes),
  };
}

/** A hard limit ends the process, so it is the one to count to wherever there is one. */
function limitOf(metrics: Metrics, own?: number | null): Limit | null {
  const { cgroup_limit_bytes: hard, memory_limit_bytes: soft } = metrics;
  if (own) return { limitBytes: own, limitSource: 'service' };
  if (hard) return { limitBytes: hard, limitSource: 'cgroup' };
  return soft ? { limitBytes: soft, limitSource: 'GOMEMLIMIT' } : null;
}

/** In milliseconds from now. */
interface Times {
  usedBytes: number;
  likely: number;
  earliest: number;
  latest: number;
}

/** Until the collector has no garbage left to give up. */
function untilSoftLimit(growth: Growth, limit: number): Times | null {
  const until = (assumed: Assumptions): number =>
    crossing(project(growth, assumed).neededByGo, limit);
  const needed = project(growth, { errors: -1 }).neededByGo;
  if (!(needed(HOUR) > needed(0))) return null;
  const likely = until({});
  if (likely === Infinity) return null;
  return {
    usedBytes: needed(0),
    likely,
    earliest: until({ errors: TUNING.rangeErrors, stackBytes: TUNING.stackBytes.most }),
    latest: until({ errors: -TUNING.rangeErrors, stackBytes: TUNING.stackBytes.least }),
  };
}

function untilHardLimit(growth: Growth, limit: number): Times | null {
  const { history, latest } = growth;
  // Peaks come once a cycle, so the first to pass the limit comes up to a cycle's garbage late.
  const until = (assumed: Assumptions, cycleShare: number): number => {
    const { peak, garbageMs } = project(growth, assumed);
    const ms = crossing(peak, limit);
    return ms === Infinity ? ms : ms + cycleShare * garbageMs(ms);
  };
  const slow = project(growth, { errors: -1 }).peak;
  if (!(slow(HORIZON_MS) > Math.max(limit, slow(0)))) return null;
  const { peak } = project(growth);
  const usedBytes = history.used ? last(history.used.y) : Math.min(peak(0), limit);
  if (history.used && usedBytes >= limit) return { usedBytes, likely: 0, earliest: 0, latest: 0 };

  const gogc =
    latest.gogc_percent ??
    TUNING.commonGogc.find((each) => project(growth, { gogc: each }).peak(0) < limit);
  return {
    usedBytes,
    likely: until({}, 1 / 2),
    earliest: until({ errors: TUNING.rangeErrors, gogc, stackBytes: TUNING.stackBytes.most }, 0),
    latest: until(
      {
        errors: -TUNING.rangeErrors,
        stackBytes: TUNING.stackBytes.least,
        softLimit: history.softLimit ?? (history.statesLimit ? undefined : 0),
      },
      1,
    ),
  };
}

/** The first time at which `bytes` reaches the limit, to a part in a thousand. */
function crossing(bytes: (ms: number) => number, limit: number): number {
  if (bytes(0) >= limit) return 0;
  let high = 1;
  while (!(bytes(high) >= limit)) if ((high *= 2) > HORIZON_MS) return Infinity;
  let low = high / 2;
  while (high - low > high / 1000) {
    const middle = (low + high) / 2;
    if (bytes(middle) >= limit) high = middle;
    else low = middle;
  }
  return high;
}
