import { createHash } from 'node:crypto';

const LONGEST_BACK_OFF_MS = 300_000;
const LONGEST_LEASE_MS = 15_000;

export interface PollPace {
  id: string;
  intervalSeconds: number;
  diagnosticEndsAt: number;
  diagnosticSeconds: number;
}

export function intervalMs(pace: PollPace, now: number): number {
  const { intervalSeconds, diagnosticEndsAt, diagnosticSeconds } = pace;
  const seconds = now < diagnosticEndsAt ? diagnosticSeconds : Infinity;
  return 1000 * Math.min(seconds, intervalSeconds);
}

/** Short enough that another replica takes over within two intervals. */
export function leaseMs(pace: PollPace, now: number): number {
  return Math.min(1.5 * intervalMs(pace, now), LONGEST_LEASE_MS);
}

/**
 * Each target has its own offset within the interval. That is the jitter: targets that were
 * added together are spread out, while each one's polls stay evenly spaced and never drift.
 */
export function nextPollTime(
  pace: PollPace,
  poll: { startedAt: number; endedAt: number; failures: number },
): number {
  const interval = intervalMs(pace, poll.endedAt);
  const backOff = interval * 2 ** Math.min(Math.max(poll.failures - 2, 0), 2);
  const wait = Math.max(interval, Math.min(backOff, LONGEST_BACK_OFF_MS));
  const earliest = Math.max(poll.startedAt + wait - interval / 2, poll.endedAt);
  const offset =
    (createHash('sha256').update(pace.id).digest().readUInt32BE() / 2 ** 32) * interval;
  const onOffset = offset + Math.ceil((earliest - offset) / interval) * interval;
  // A poll that was off its offset returns to it over two turns, not with one long gap.
  const latest = poll.startedAt + wait + interval / 4;
  const skipsATurn = poll.endedAt - poll.startedAt > wait;
  return Math.ceil(skipsATurn ? onOffset : Math.min(onOffset, latest));
}

interface Standing {
  failures: number;
  lastSuccessAt: number | null;
}

function isDoubtful({ failures, lastSuccessAt }: Standing): boolean {
  return failures > 0 || lastSuccessAt === null;
}

/**
 * Up to `room` of `due`. Targets that are down or new get half of the room and of all the slots:
 * no more, so that hung ones hold up no other, and no less, so that a backlog never starves them.
 */
export function chooseDue<T extends Standing>(
  due: T[],
  open: Standing[],
  slots: number,
  room: number,
): T[] {
  const freeSlots = Math.max(0, Math.floor(slots / 2) - open.filter(isDoubtful).length);
  const doubtful = due.filter(isDoubtful).slice(0, Math.min(freeSlots, Math.ceil(room / 2)));
  return [...doubtful, ...due.filter((target) => !isDoubtful(target))].slice(0, room);
}
