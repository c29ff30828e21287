import { KIB, MIB } from '@/lib/util/units';

/** Every number that the forecast was tuned with. `npm run bench:time-left` shows their effect. */
export const TUNING = {
  /** Points. With fewer, scatter cannot be told from pace. */
  fewestPoints: 4,
  /** Equal stretches of time that a series is averaged into, so that dense data counts no more. */
  stretches: 8,
  /** Standard errors by which the later half's pace differs when it weighs as much as the whole. */
  changeErrors: 1.5,
  /** Times the fastest earlier growth. Traffic's daily swing repeats itself, and stays under it. */
  surgeFactor: 2,
  /** Share of the growth that shows how the process behaves now. It holds a GC cycle or more. */
  recentShare: 1 / 3,
  /** Quantile of recent readings that counts as a peak. The highest is often a one-off. */
  peakQuantile: 0.8,
  /** Ratio. Peaks that climb this much slower or faster than the parts still show a start-up. */
  agreement: 2,
  /** Ratio. A pace that changes more than this before the limit makes past peaks no guide. */
  straightness: 1.2,
  /** Standard errors on each side of the range. It then holds the truth about 9 times in 10. */
  rangeErrors: 2,
  /** Ratio to the estimate that the range spans at least, each way. Traffic changes. */
  leastRange: 1.2,
  /** Ratio to the estimate. A pace that may be zero has no latest time, and JSON no infinity. */
  widestRange: 10,
  /** Resident bytes for a byte of heap: span records and mark bits. */
  heapOverhead: 1.03,
  /** Share of a full cycle. The runtime waits for 0.7 or more, so shorter cycles are forced. */
  forcedCycleShare: 0.5,
  /** Share of the live heap's gain. A goal that gains less is held down by a GOMEMLIMIT. */
  heldGoalGain: 0.25,
  /** Ratio. A measured GOGC this near the default is the default, seen through sampling noise. */
  gogcTolerance: 1.35,
  /** Percent, highest first. The settings that the range covers when GOGC is not known. */
  commonGogc: [400, 200],
  /** Share of a stack in use, where no figure says. Stacks double, and small ones are half empty. */
  stackInUse: 0.5,
  /** Bytes of stack for a frame, where no figure says. Real leaks gave from 230 to 1,200. */
  stackBytesAFrame: 480,
  /** Bytes of stack for a goroutine of unknown depth. Real leaks gave from 2 to 8 KiB. */
  stackBytes: 4 * KIB,
  /** Ratio to a guessed stack size that the range covers, each way, by the same real leaks. */
  stackDoubt: 2.5,
  /** Bytes of binary and runtime that no profile shows, as in a small server. */
  unprofiledBytes: 12 * MIB,
} as const;

/** Go collects at least this often, unless GOGC is off (`forcegcperiod` in the runtime). */
export const FORCED_GC_MS = 120_000;
/** The heap goal is never under this much times GOGC / 100 (`defaultHeapMinimum`). */
export const LEAST_GOAL_BYTES = 4 * MIB;
/** No goroutine's stack is smaller (`stackMin`). */
export const LEAST_STACK_BYTES = 2 * KIB;
/** The share of GOMEMLIMIT that the collector aims for (`memoryLimitHeapGoalHeadroomPercent`). */
export const SOFT_LIMIT_AIM = 0.97;
