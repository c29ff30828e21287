import { HOUR } from '@/lib/util/units';
import { last, span } from '../trend/series';
import { highWater } from './figures';
import { growthOf, project, type Assumptions, type MemoryGrowth } from './projection';
import { TUNING } from './tuning';

/** When a limit is reached, in milliseconds from now. */
export interface Crossing {
  likely: number;
  earliest: number;
  latest: number;
  usedBytes: number;
  /** What the times rest on. */
  growth: MemoryGrowth;
  assumed: Assumptions;
}

/** Beyond this, a process is not heading for its limit. */
const HORIZON_MS = 100 * 365 * 24 * HOUR;

const SOONER: Assumptions = { errors: TUNING.rangeErrors, stackFactor: TUNING.stackDoubt };
const LATER: Assumptions = { errors: -TUNING.rangeErrors, stackFactor: 1 / TUNING.stackDoubt };
/** Growth that is gone under this assumption does not stand out from scatter. */
const DOUBTING: Assumptions = { errors: -1 };

/** Until Go has no garbage left to give up for its GOMEMLIMIT. */
export function untilSoftLimit(growth: MemoryGrowth, limit: number): Crossing | null {
  // The finding may be about C memory, so Go's own growth must be beyond doubt.
  if (!reaches(project(growth, LATER).neededByGo, limit)) return null;
  const until = (assumed: Assumptions): number =>
    firstTime(project(growth, assumed).neededByGo, limit);
  const usedBytes = project(growth).neededByGo(0);
  return {
    likely: until({}),
    earliest: until(SOONER),
    latest: until(LATER),
    usedBytes,
    growth,
    assumed: {},
  };
}

/** Until the process's peak passes a limit that ends it. */
export function untilHardLimit(growth: MemoryGrowth, limit: number): Crossing | null {
  const crossing = withPastPeaks(untilPeakReaches(growth, limit), growth, limit);
  if (!crossing || crossing.likely === 0) return crossing;
  // The range also holds the collector's other settings, where the snapshots leave them open.
  const { goal, softLimit, statesLimit } = crossing.growth.history;
  const under = (assumed: Assumptions): number =>
    firstTime(project(crossing.growth, assumed).peak, limit);
  const knowsGogc = goal !== undefined || growth.latest.gogc_percent !== undefined;
  const eager = knowsGogc
    ? []
    : TUNING.commonGogc.map((gogc) => under({ gogc })).filter((ms) => ms > 0);
  const squeezed =
    softLimit === undefined && !statesLimit
      ? under({ ...LATER, ...DOUBTING, isSqueezed: true })
      : 0;
  return {
    ...crossing,
    earliest: Math.min(crossing.earliest, ...eager),
    latest: Math.max(crossing.latest, squeezed),
  };
}

/**
 * Two forecasts with different faults. The one from the parts knows how the collector will behave.
 * The one from past peaks misses nothing that the process holds, and sees peaks that climb over
 * troughs that do not. Where the collector will go on as it has, and they agree, each counts half.
 */
function withPastPeaks(
  parts: Crossing | null,
  growth: MemoryGrowth,
  limit: number,
): Crossing | null {
  const { used, source, softLimit } = growth.history;
  if (!used) return parts;
  const history = { outside: highWater(used), used, source };
  const peaks = untilPeakReaches(growthOf(history, growth.latest, growth.now), limit);
  if (!parts || !peaks) return parts ?? peaks;
  // With no parts to tell apart, the first forecast is only one of the mean level.
  if (!growth.history.live && peaks.likely < parts.likely) return peaks;
  if (softLimit !== undefined) return parts;

  const [byParts, byPeaks] = [parts, peaks].map((each) => project(each.growth).peak);
  const rateAt = (peak: typeof byParts, ms: number): number => peak(ms + 1000) - peak(ms);
  const isNear = (a: number, b: number, ratio: number): boolean => a < ratio * b && b < ratio * a;
  const isAlike =
    isNear(rateAt(byParts, 0), rateAt(byParts, parts.likely), TUNING.straightness) &&
    isNear(rateAt(byParts, 0), rateAt(byPeaks, 0), TUNING.agreement);
  if (!isAlike) return { ...parts, earliest: Math.min(parts.earliest, peaks.likely) };
  const mean = (time: 'likely' | 'earliest' | 'latest'): number => (parts[time] + peaks[time]) / 2;
  return { ...parts, likely: mean('likely'), earliest: mean('earliest'), latest: mean('latest') };
}

function untilPeakReaches(growth: MemoryGrowth, limit: number): Crossing | null {
  if (!reaches(project(growth, DOUBTING).peak, limit)) return null;
  const { used } = growth.history;
  // A process that would be dead by now with the usual headroom evidently has less.
  const assumed = { isSqueezed: !used && project(growth).peak(0) >= limit };
  const usedBytes = used ? last(used.y) : project(growth, assumed).peak(0);
  if (usedBytes >= limit) return { likely: 0, earliest: 0, latest: 0, usedBytes, growth, assumed };

  // Peaks come once a cycle, so the first to pass the limit comes up to a cycle's garbage late.
  const until = (more: Assumptions, cycles: number): number => {
    const { peak, garbageMs } = project(growth, { ...assumed, ...more });
    const ms = firstTime(peak, limit);
    return ms === Infinity ? ms : ms + cycles * garbageMs(ms);
  };
  // No time at all would say that the limit has been reached, and it has not.
  const likely = until({}, 1 / 2) || (used ? span(used) / used.t.length : 0);
  return {
    likely,
    earliest: until(SOONER, 0),
    latest: until(LATER, 1),
    usedBytes,
    growth,
    assumed,
  };
}

function reaches(bytes: (ms: number) => number, limit: number): boolean {
  return bytes(HORIZON_MS) > Math.max(limit, bytes(0));
}

/** The first time at which `bytes` is at the limit, to a part in a thousand. */
function firstTime(bytes: (ms: number) => number, limit: number): number {
  if (bytes(0) >= limit) return 0;
  let high = 1;
  for (; !(bytes(high) >= limit); high *= 2) if (high > HORIZON_MS) return Infinity;
  let low = high / 2;
  while (high - low > high / 1000) {
    const middle = (low + high) / 2;
    if (bytes(middle) >= limit) high = middle;
    else low = middle;
  }
  return high;
}
