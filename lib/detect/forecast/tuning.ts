const KIB = 1024;
const MIB = 1024 * KIB;

/** Every number that the forecast was tuned with. `npm run bench:time-left` shows their effect. */
export const TUNING = {
  /** Points. With fewer, scatter cannot be told from pace. */
  fewestPoints: 4,
  /** Equal stretches of time that a series is averaged into, so that dense data counts no more. */
  stretches: 8,
  /** Standard errors by which a recent pace must differ before it weighs as much as the whole. */
  changeErrors: 1.5,
  /** Times the fastest earlier growth. Traffic's daily swing repeats itself, and stays under it. */
  surgeFactor: 2,
  /** Share of the growth whose peaks set today's level: long enough to hold a GC cycle's end. */
  peakShare: 1 / 3,
  /** Standard errors of pace on each side of the range. */
  rangeErrors: 1.5,
  /** Share of the time left that the range spans at least, each way. Traffic changes. */
  leastRange: 0.15,
  /** Times the estimate. A pace that may be zero has no latest time, and JSON has no infinity. */
  widestRange: 10,
  /** Resident bytes for a byte of heap: span records, mark bits and part-filled spans. */
  heapOverhead: 1.05,
  /** Share of a stack in use, where no figure says. Stacks double, and small ones are half empty. */
  stackInUse: 0.5,
  /** Bytes of stack a goroutine has, where no figure says: least, usual and most. */
  stackBytes: { least: 2 * KIB, usual: 6 * KIB, most: 32 * KIB },
  /** Bytes of binary and runtime that no profile shows, as in a small server. */
  unprofiledBytes: 16 * MIB,
  /** Percent. The settings in common use, which the range covers when GOGC is not known. */
  commonGogc: [400, 200],
  /** Ratio. A measured GOGC this near the default is the default, seen through sampling noise. */
  gogcTolerance: 1.35,
  /** Share of the live heap's gain. A goal that gains less is held down by a GOMEMLIMIT. */
  heldGoalGain: 0.25,
  /** Share of the goal's gain. Stacks that gain more distort a live heap derived from the goal. */
  minorStackGain: 0.1,
} as const;

/** Go collects at least this often, unless GOGC is off (`forcegcperiod` in the runtime). */
export const FORCED_GC_MS = 120_000;
/** The heap goal is never under this much times GOGC / 100 (`defaultHeapMinimum`). */
export const LEAST_GOAL_BYTES = 4 * MIB;
/** The share of GOMEMLIMIT that the collector aims for (`memoryLimitHeapGoalHeadroomPercent`). */
export const SOFT_LIMIT_AIM = 0.97;
