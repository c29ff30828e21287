import { formatBytes } from '@/lib/util/display';
import type { Cost } from './measure';

/** One line of the table. A line with no target only informs. */
export interface Result {
  work: string;
  ours: string;
  peer?: string;
  ratio?: string;
  target?: string;
  holds?: boolean;
}

/** A row throws when Leakscope's answer differs from its peer's. */
export type Row = () => Promise<Result[]>;

export function timeText(ms: number): string {
  return ms < 1000 ? `${Number(ms.toPrecision(3))} ms` : `${Number((ms / 1000).toPrecision(3))} s`;
}

export function costText({ ms, peakBytes }: Cost): string {
  return `${timeText(ms)}, ${formatBytes(peakBytes)}`;
}

export function times(ratio: number): string {
  return `${Number(ratio.toPrecision(ratio < 100 ? 2 : 3))}×`;
}

export function faster(work: string, ours: Cost, peer: Cost, wanted?: number): Result {
  const ratio = peer.ms / ours.ms;
  return {
    work,
    ours: costText(ours),
    peer: costText(peer),
    ratio: ratio >= 1 ? `${times(ratio)} faster` : `${times(1 / ratio)} slower`,
    ...(wanted && { target: times(wanted), holds: ratio >= wanted }),
  };
}

export function atMost(work: string, ms: number, baseMs: number, most: number): Result {
  return {
    work,
    ours: timeText(ms),
    peer: timeText(baseMs),
    ratio: `${times(ms / baseMs)} the time`,
    target: `at most ${times(most)}`,
    holds: ms <= most * baseMs,
  };
}
