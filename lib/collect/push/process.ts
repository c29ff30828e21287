// The Go SDK seeds its session id with the host's name. So the id stays the same when the process
// restarts, and two processes on one host share it. Its counters are deltas, which show no
// restart either. What tells processes apart is the time windows of their pushes: each window
// starts where the last one ended, on the beat of a ticker that started with the process.

import type { Kind } from '@/lib/profile/model';

/** How far off its beat a push may be after others went missing. */
const BEAT_SLACK_MS = 25;
const NS_A_MS = 1_000_000n;

/** Times are in milliseconds. */
export interface PushWindow {
  from: number;
  until: number;
  /** The SDK rounds down the start of a process's first window, and of no other. */
  isFirst: boolean;
}

export interface Pushed {
  kind: Kind;
  capturedAt: number;
  run?: string;
}

/** An instance name, and the last few snapshots of each kind that it was given. */
export interface InstanceSlot {
  instance: string;
  recent: Pushed[];
}

/** Null for times that no ticker made. They say nothing of the process. */
export function tickerWindow(fromNs: string, untilNs: string): PushWindow | null {
  if (![fromNs, untilNs].every((text) => /^\d{19}$/.test(text))) return null;
  const [from, until] = [BigInt(fromNs), BigInt(untilNs)];
  if (until - from < NS_A_MS || until % NS_A_MS === 0n || (until - from) % NS_A_MS === 0n)
    return null;
  return {
    from: Number(from / NS_A_MS),
    until: Number(until / NS_A_MS),
    isFirst: from % NS_A_MS === 0n,
  };
}

export function newest({ recent }: InstanceSlot): Pushed | undefined {
  return recent.toSorted((a, b) => b.capturedAt - a.capturedAt)[0];
}

/** The snapshot in a slot that a push could go on from, and how many milliseconds off it is. */
export function continued(
  slot: InstanceSlot,
  kind: Kind,
  { from, until, isFirst }: PushWindow,
): { earlier: Pushed; offBeat: number } | undefined {
  // One process's windows of one kind never overlap, but a first one reaches back before its start.
  const start = isFirst ? until - 1 : from;
  const overlaps = ({ kind: other, capturedAt }: Pushed): boolean =>
    other === kind && capturedAt > start && capturedAt <= until;
  if (slot.recent.some(overlaps)) return undefined;
  const joined = slot.recent.find(({ capturedAt }) => capturedAt === from || capturedAt === until);
  if (joined) return { earlier: joined, offBeat: 0 };
  const earlier = newest(slot);
  // A first push goes with a stored one only if that overtook it on the way.
  if (!earlier || (isFirst && earlier.capturedAt < until)) return undefined;
  // Upload rates are round numbers, and a window is measured only to a millisecond or two.
  const rate = isFirst ? 1000 : Math.round((until - from) / 10) * 10;
  const phase = Math.abs(until - earlier.capturedAt) % rate;
  const offBeat = Math.min(phase, rate - phase);
  return offBeat <= BEAT_SLACK_MS ? { earlier, offBeat } : undefined;
}

/**
 * A process first pushes one upload rate after it starts. By then the one that it replaced has
 * been silent for that long, and a neighbour has not.
 */
export function isVacant(slot: InstanceSlot, { from, until, isFirst }: PushWindow): boolean {
  const [last, before] = [...new Set(slot.recent.map(({ capturedAt }) => capturedAt))].sort(
    (a, b) => b - a,
  );
  if (last === undefined) return true;
  if (!isFirst) return last <= from;
  // A first window is between one and two upload rates long.
  const rate = before === undefined ? (until - from) / 2 : Math.min(last - before, until - from);
  return until - last >= rate;
}
