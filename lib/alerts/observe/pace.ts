import { HOUR, MINUTE } from '@/lib/util/units';

/** How a service's data arrives. Waits are counted in its intervals, so any pace works. */
export interface ArrivalPace {
  intervalMs: number;
  /** Polled or pushed. More is on its way, so a second look costs little. */
  isLive: boolean;
}

export const UNKNOWN_PACE: ArrivalPace = { intervalMs: MINUTE, isLive: false };

/** `times` are in order. The median ignores a gap, and a capture between two polls. */
export function intervalOf(times: number[]): number {
  const steps = times.slice(1).map((time, i) => Math.abs(time - times[i]));
  const median = steps.sort((a, b) => a - b)[steps.length >> 1] ?? UNKNOWN_PACE.intervalMs;
  return Math.min(Math.max(median, 1000), HOUR);
}

/** Verdicts come up to two minutes apart however fast the data does. An upload has no gaps to fear. */
export function longestStep({ intervalMs, isLive }: ArrivalPace): number {
  return isLive ? Math.max(3 * intervalMs, 3 * MINUTE) : Infinity;
}
