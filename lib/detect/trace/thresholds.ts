/** The numbers that decide what a trace shows. */
export const TRACE = {
  /** In less than this, a start-up or one slow request is all that there is to see. */
  shortestMs: 800,
  /** Old survivors at one place. A handful of connections or jobs is no pattern. */
  fewest: 20,
  /** Senders that pile up over this long, in this number, are not waiting for a slow receiver. */
  sure: { count: 50, spanMs: 1500 },
  /** Senders that all started at once may be one batch, so it takes more of them. */
  fewestInBurst: 100,
  /** Growth is steady if it covers this share of the trace, with this share in each third of it. */
  steady: { ofTrace: 0.25, inEachThird: 0.1 },
  /** Growth has stopped after a pause of this share of the trace, and this many times any before. */
  stopped: { ofTrace: 0.1, ofLongestPause: 1.5 },
  /** Old goroutines that end, for each old survivor: next to none, and enough to be turnover. */
  ends: { rare: 0.05, common: 0.5 },
  /** Where some end, the count must still rise in this last share of the trace, by half its rate. */
  tailShare: 1 / 8,
  /** With this share of its goroutines getting work, a pile is a pool or a set of connections. */
  inUseShare: 0.25,
  /** With this share in one long wait, they leave only by being woken from it. */
  parkedShare: 0.9,
  /** Earlier goroutines that took this long to pile up have outlasted the usual timeouts. */
  backlogMs: 10 * 60_000,
} as const;
