import { DATA } from '../thresholds';
import { span, type Series } from './series';

/** What counts as growth for one kind of series. */
export interface Scale {
  /** A level is a count of independent things of this size: heap samples, or goroutines. */
  quantum: number;
  /** Less than this is never reported. */
  minGain: number;
  /** Standard deviations of sampling noise that a gain must exceed. See `samplingBar`. */
  bar: number;
}

/** Why growth is only a suspect. */
export type Doubt =
  | 'brief'
  | 'faint'
  | 'borderline'
  | 'slowing'
  | 'few-repeats'
  | 'peaks'
  | 'load'
  | 'slight'
  | 'swing'
  | 'same-hour';

export interface Growth {
  verdict: 'leak' | 'suspect';
  shape: 'steady' | 'steps' | 'cycles' | 'restarts' | 'few-snapshots';
  doubt?: Doubt;
  start: number;
  gain: number;
  /** For each millisecond. */
  rate: number;
  /** How many steps, cycles or runs show it. */
  repeats?: number;
  /** The longest time for which it has stood still and then gone on. */
  longestPause: number;
}

/** `levelled` is real growth that has stopped. */
export type Trend = Growth | { verdict: 'levelled' | 'flat' };

export const FLAT: Trend = { verdict: 'flat' };
export const LEVELLED: Trend = { verdict: 'levelled' };

const RANK = { flat: 0, levelled: 1, suspect: 2, leak: 3 };

export function isGrowth(trend: Trend): trend is Growth {
  return RANK[trend.verdict] >= RANK.suspect;
}

/** The first wins a tie. */
export function stronger(a: Trend, b: Trend): Trend {
  return RANK[b.verdict] > RANK[a.verdict] ? b : a;
}

export function doubted(growth: Growth, doubt: Doubt): Growth {
  return { ...growth, verdict: 'suspect', doubt: growth.doubt ?? doubt };
}

/** Whether there is enough of it to call it a leak, or healthy. */
export function isLongEnough(series: Pick<Series, 't'>): boolean {
  const n = series.t.length;
  return n >= DATA.snapshots || (n >= DATA.sparseSnapshots && span(series) >= DATA.sparseMs);
}
