/** Which times are asked for next. */

import { DAY, HOUR, MINUTE } from '@/lib/util/units';

/** The times `from`, `from + stepMs` and so on, up to `to`. Each stands for the step before it. */
export interface QuerySteps {
  from: number;
  to: number;
  stepMs: number;
}

export const FOLLOW_STEP_MS = MINUTE;

/** Oldest first. None is finer than what retention keeps at that age, and each divides the last. */
const TIERS = [
  { ageMs: 3 * DAY, stepMs: HOUR },
  { ageMs: DAY, stepMs: 15 * MINUTE },
  { ageMs: HOUR, stepMs: 5 * MINUTE },
  { ageMs: 0, stepMs: FOLLOW_STEP_MS },
];

/** A scrape is dated by its start, and may take this long to be stored. */
const SETTLE_MS = 15_000;
/** Remote write delivers late, and by shard. So this much is read again each time. */
const REREAD_MS = 10 * MINUTE;
/** Where nothing at all has come, the sender may be stalled. Its log holds two hours. */
const LONGEST_STALL_MS = 2 * HOUR;

/** Far under Prometheus' limit of 11,000 points a series. One step is always the last one again. */
export const STEPS_A_READ = { fewest: 2, first: 24, most: 240 };
/** Points of all processes together. It bounds a reply, and how long a write holds the database. */
const POINTS_A_READ = 1500;

function floorTo(time: number, stepMs: number): number {
  return Math.floor(time / stepMs) * stepMs;
}

export function newestStep(now: number): number {
  return floorTo(now - SETTLE_MS, FOLLOW_STEP_MS);
}

export function nextStepDue(now: number): number {
  return newestStep(now) + FOLLOW_STEP_MS + SETTLE_MS;
}

export function historyStart(now: number, days: number): number {
  // Rounded up, or retention would remove the first points as soon as they came.
  return Math.min(floorTo(now - days * DAY, HOUR) + HOUR, newestStep(now) - FOLLOW_STEP_MS);
}

/** Starts at a step that was read before, so that a counter's rise between two reads is seen. */
export function nextSteps(readUntil: number, mostSteps: number, now: number): QuerySteps {
  const newest = newestStep(now);
  const { ageMs, stepMs } =
    TIERS.find((tier) => floorTo(readUntil, tier.stepMs) + tier.stepMs <= newest - tier.ageMs) ??
    TIERS[TIERS.length - 1];
  const to = Math.min(
    floorTo(newest - ageMs, stepMs),
    floorTo(readUntil, stepMs) + (mostSteps - 1) * stepMs,
  );
  const again = ageMs === 0 ? Math.max(newest - REREAD_MS, to - (mostSteps - 1) * stepMs) : to;
  return { from: Math.min(floorTo(readUntil, stepMs), again), to, stepMs };
}

/** How far the history is known to be whole, when `lastFound` is the last step that had data. */
export function wholeUntil(
  known: number,
  read: QuerySteps,
  lastFound: number,
  now: number,
): number {
  return Math.max(known, lastFound, Math.min(read.to, now - LONGEST_STALL_MS));
}

export function stepCount({ from, to, stepMs }: QuerySteps): number {
  return (to - from) / stepMs + 1;
}

/** The size of the next read, after one that gave `points`. */
export function stepsAfter(read: QuerySteps, points: number): number {
  const fitting = Math.floor((POINTS_A_READ * stepCount(read)) / Math.max(1, points));
  return Math.max(STEPS_A_READ.fewest, Math.min(STEPS_A_READ.most, fitting));
}
