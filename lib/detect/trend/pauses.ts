import { PAUSE } from '../thresholds';
import { keptLevel, last, span, type Series } from './series';
import { doubted, LEVELLED, type Growth, type Trend } from './trend';

/** The longest that the level took to move on, between its first rise and its last. */
export function longestPause({ t, y }: Series): number {
  const kept = keptLevel(y);
  const move = PAUSE.moveShare * (last(kept) - kept[0]);
  let longest = 0;
  for (let from = 0, to = 0; from < kept.length; from++) {
    while (to < kept.length && kept[to] - kept[from] <= move) to++;
    const isBetween = to < kept.length && kept[from] - kept[0] > move;
    if (isBetween) longest = Math.max(longest, t[to] - t[from]);
  }
  return longest;
}

/**
 * What growth amounts to, when the level has stood still since the time `stopped`. A pause like
 * the earlier ones changes nothing. A longer one makes a suspect first, so that no single snapshot
 * takes a leak to levelled.
 */
export function afterPause(
  growth: Growth,
  series: Series,
  stopped: number,
  allowance: number = PAUSE.allowance,
): Trend {
  const quiet = last(series.t) - stopped;
  const usual = allowance * growth.longestPause;
  if (quiet <= usual) return growth;
  const doubtful = usual + (PAUSE.doubtfulIntervals * span(series)) / (series.t.length - 1);
  const hasEnded = quiet > Math.max(doubtful, PAUSE.endedShare * (stopped - growth.start));
  return hasEnded ? LEVELLED : doubted(growth, 'slowing');
}
