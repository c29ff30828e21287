/**
 * Every number that decides a verdict, with its unit and its reason. `test/gate` scores a change.
 *
 * A "share" runs from 0 to 1. A "pace" is one rate divided by another. A "bar" is in standard
 * deviations. "Quanta" are heap samples or goroutines. "Jitters" are multiples of the series' own
 * point-to-point noise.
 */

import { DAY, HOUR, KIB, MIB, MINUTE } from '@/lib/util/units';

/** How much data a verdict needs. */
export const DATA = {
  /** With fewer snapshots, a line cannot be told from the start of a curve. */
  snapshots: 10,
  /** Fewer will do when they span longer than most start-ups take. */
  sparseSnapshots: 5,
  sparseMs: 30 * MINUTE,
  /** A rise at the end of a longer series is not even a suspect in fewer snapshots. */
  suspectSnapshots: 7,
  /** A leak has lasted this share of the snapshots, or `sparseMs`. Shorter rises are everyday. */
  leastShare: 0.15,
  /** Or it has gained this much, and more than the series ever held. It may not have half an hour. */
  surgeQuanta: 100,
  /** Short runs together need this many intervals: more than one run, as each has a start-up. */
  pooledIntervals: 15,
  /** No growth in less time than this is no sign of health. It is two forced collections and more. */
  healthMs: 5 * MINUTE,
};

/** When two snapshots are one capture. */
export const MOMENTS = {
  /** Fetching one form after another takes a script or a person about this long. */
  sameMs: 15_000,
  /** A dump that lacks the main goroutine is a sample of stacks below this share of the usual count. */
  excerptShare: 0.5,
};

/** Ranking suspects from two to nine snapshots. */
export const FEW_SNAPSHOTS = {
  /** Of the first level. Any two snapshots of a large site differ by less. */
  leastShare: 0.05,
  /** The second half against the whole. Slower growth is a warm-up. */
  latePace: 0.55,
  /** The share of the gain that may have gone again since the peak. */
  givenBack: 0.25,
  /** One step with this share of the gain is a single load. */
  oneLoad: 0.8,
};

export const SIZE = {
  /** Bytes or goroutines. Less growth at a site is never worth a person's time. */
  leastGain: { heap: MIB, goroutine: 10, native: 16 * KIB },
  /** Bytes or goroutines: the grain at which an unsampled level moves. */
  leastQuantum: { heap: 32 * KIB, goroutine: 1, native: 256 },
  /** An idle server's pools and runtime records drift by a few MiB, and by a few per cent. */
  leastFigureGain: 7 * MIB,
  leastFigureShare: 0.05,
  /** The grain at which the runtime's own figures move: spans and stacks, a few dozen at a time. */
  figureQuantum: MIB / 4,
  /** Up to this multiple of the least gain, growth is a suspect, so the least gain is no cliff. */
  leakFactor: 1.25,
  /** A goroutine's least stack with its records. It only ranks goroutines against heap. */
  goroutineBytes: 8 * KIB,
};

export const NOISE = {
  /** Against a false leak from sampling, over all sites. It leaves room for judging every poll. */
  oddsAgainstChance: 300,
  fewestTests: 5,
  /** Scatter is measured roughly, so this share of sampling variance always counts as slow. */
  leastSlowShare: 0.4,
  /** Scatter up to this multiple of the Poisson variance is within the error of measuring it. */
  samplingSlack: 1.2,
  /** Standard deviations by which a suspect may miss the sampling bar. */
  suspectMargin: 0.7,
  /** No curve fits better than this: about half a sample, and a sliver of the series' range. */
  leastQuanta: 0.45,
  leastShare: 0.003,
};

/** Added to an account's deviance. A claim that needs z standard deviations costs z². */
export const PENALTY = {
  /** Three standard deviations against a wandering level. Few sites wander, so this is fixed. */
  growth: 9,
  /** For choosing when it began: the log of the 64 choices. */
  onset: 4,
  /** For choosing where or how fast it bends. A line is the simplest account of a rise. */
  bend: 5,
  /** For a step's time and size, and for each further point that it takes. */
  step: 8,
  point: 3,
  /** For a turning point's time and level, chosen from the extremes of the noise. */
  turn: 10,
  /** For a wave's period, phase and height. */
  wave: 16,
  /** A clear wave explains the swings that wandering would, so a line under it has less to beat. */
  growthUnderWave: 4,
  /** For each point that is set aside as a spike. */
  spike: 7,
  /** Charged to the flat account where only wandering load without its usual scatter would do. */
  quietWander: 8,
  /** A leak that loses by less than this is a suspect: about what one snapshot can change. */
  suspectMargin: 2.5,
};

export const WINDOWS = {
  /** A window is fitted at this many points. More would cost time and model only finer noise. */
  points: 64,
  /** Each later window is this many times shorter, down to this many snapshots. */
  shrink: 3,
  fewestSnapshots: 18,
  /** What led up to a late window may be this fast. The tail of a warm-up has a pace of 2 or more. */
  leadPace: 1.25,
  /** A first stretch up to this pace is the same leak, and from this pace on a warm-up. */
  samePace: 1.5,
  sharpBend: 2.5,
  /** After a warm-up, the second half against the first. A filling curve is slower. */
  steadyPace: 0.7,
  /** A warm-up within this share of the series is the process starting. */
  startUpShare: 0.1,
  /** Of the whole gain. A smaller line beside a warm-up only mends the curve's misfit. */
  lineBesideWarmUp: 0.2,
};

/** When a level that stands still has stopped. */
export const PAUSE = {
  /** A level is standing still until it has moved by this share of its gain. */
  moveShare: 0.06,
  /** A pause may be this many times the longest before it. */
  allowance: 1.5,
  /** A doubling map's pauses double too, and a snapshot may come late. */
  doubling: 2.2,
  /** Beyond its allowance, it is a suspect for this many intervals and this share of its growth. */
  doubtfulIntervals: 2,
  endedShare: 0.15,
};

export const STEPS = {
  /** A step is at least this share of the gain, more than one sample, and clear of the noise. */
  leastShare: 1 / 30,
  leastQuanta: 1.5,
  leastJitters: 3.5,
  /** A staircase has most of its gain in steps, and rests for most of the time. */
  leastStepped: 0.65,
  mostRisingShare: 0.33,
  /** With this many points, two rises a point apart are one step. */
  pointsToBridge: 40,
  /** One or two steps are loads. This many are a suspect, or a leak when regular or doubling. */
  fewest: 3,
  /** A step multiplies a doubling map by 2, less what else the site holds. */
  doublingFactor: 1.5,
  /** The largest gap or size against the smallest, in steps that come from a timer. */
  regularSpread: 1.5,
  /** Of the gain, in the second half of the time. A high-water mark's records dwindle. */
  lateShare: 0.15,
};

export const WAVE = {
  /** In a window. With fewer, a wave and a line cannot be told apart. */
  fewestCycles: 1.4,
  /** With this many, the wave has been seen to repeat whole. */
  clearCycles: 2,
  /** A wave's three parameters fit fewer points by chance. */
  fewestPoints: 20,
  /** Faster waves are noise, which the floors and the likelihood already allow for. */
  mostCycles: 9,
  pointsPerCycle: 6,
};

export const CYCLES = {
  /** A turn is clear of the noise, and this share of the largest fall. */
  leastJitters: 5,
  swingShare: 1 / 3,
  /** Two points lie on any line. */
  fewest: 3,
  /** A climb is this share of the largest fall, and this many times its own scatter. */
  leastClimb: 0.2,
  leastScatters: 4,
  /** One rise with more than this share of the climb is a shift in load. */
  largestRiseShare: 0.75,
  /** A leak lifts both. Troughs alone are a pool that fills, and peaks alone a growing batch. */
  peakPace: 0.3,
  troughPace: 0.6,
  /** With one or two falls, each cycle must leave this share of the fall behind. */
  dipKeeps: 1 / 3,
  /** Peaks alone must double, and lately rise by this share of their mean step. */
  peakFactor: 2,
  peakStep: 0.25,
};

export const SPIKES = {
  /** Normal noise never gets this far. The share is of the range, for series with no noise. */
  leastJitters: 6,
  leastShare: 0.05,
  /** What lasts longer is a cycle or a load, and other models answer for it. */
  widestShare: 1 / 8,
  widestDipPoints: 2,
};

/** How runs and instances speak for each other. */
export const RUNS = {
  /** This many short runs that all bend over show a warm-up. */
  showWarmUp: 3,
  /** A run has settled when this last share of it peaks between these multiples of the rest. */
  settledShare: 0.4,
  heldLevel: 0.7,
  sameLevel: 1.12,
  /** Another run has a known leak at this pace, with a bar for one test instead of many. */
  samePace: 0.3,
  knownLeakBar: 3,
  /** The share by which the snapshots' gain may differ from the fitted one, and still be shown. */
  amountSlack: 0.2,
};

/** Runs that are laid end to end. */
export const RESTARTS = {
  /** A run needs a first and a second half. */
  fewestSnapshots: 3,
  /** Of the runs. A short one may draw no sample. */
  growingShare: 0.75,
  /** The second halves against the whole: below the first it is warm-up, from the second a leak. */
  warmUpPace: 0.6,
  leakPace: 0.8,
};

/** Exact figures over days and weeks. `npm run bench:prometheus` scores a change. */
export const HISTORY = {
  /** With this much, the day's rhythm has been seen to repeat. */
  leastMs: 3 * DAY,
  /** Growth that has lasted two weeks has outlasted the week's rhythm too. */
  beyondRhythmMs: 14 * DAY,
  /** A rise in multiples of the usual fall. Load's rises and falls are about equal. */
  suspectSwings: 1.25,
  leakSwings: 1.6,
  /** A swing is measured between the floors of this many parts, which leaves out spikes. */
  binsASwing: 12,
  /** Waves a day, and a week. More would begin to draw the saw teeth of nightly restarts. */
  harmonics: 3,
  /** Of a run's usual length: the time constants that a warm-up is tried with. */
  warmUpShares: [1 / 48, 1 / 16, 1 / 8, 1 / 4],
  /** A run with this many times the usual range had an incident, and says nothing of the rhythm. */
  outlierRange: 4,
  /** The rhythm is fitted to one point in this time, as old figures have no more. */
  evenStepMs: HOUR,
  /** In a run, for a slope with a point to spare. */
  fewestPoints: 4,
  /** Shares of a run: where its start-up is taken to be over, and where its late part begins. */
  startUpShare: 1 / 12,
  lateFrom: 1 / 3,
  /** Runs one after another. Each shorter end that is tried has this share of the one before. */
  fewestGenerations: 3,
  shrink: 0.7,
  /** `bar + barForFew / (n - 1)^1.5` is near Student's t at 1 in 500 for n generations. */
  bar: 3.2,
  barForFew: 14,
  /** Of the level. Less growth in a whole run may be the tail of a slow warm-up. */
  leastShare: 0.1,
  /** Of a run's gain: what a restart must take back. */
  takenBack: 0.5,
  /** The mean of the start times as unit vectors on a clock. Starts within 3 h either way reach it. */
  sameHour: 0.9,
  /** Times the gain that the runs share. Load and warm-up do not add as much. */
  ownLeak: 3,
};

export const SITES = {
  /** Screening passes what has risen by this much. No test could confirm less. */
  screenQuanta: 5,
  screenBar: 3,
  /** A stack with more of its site says nothing that the site does not. */
  mainStackShare: 0.8,
  /** Sites down to a third of a site's size count as its peers in the number of tests. */
  peerAllowance: 3,
  /** A site's stacks and sizes are about this many tests more, and one must gain this much. */
  stacksPerSite: 20,
  stackQuanta: 18,
  /** Memory has moved between stacks when the rest of the site falls at this pace. */
  movedShare: 0.25,
  /** Growth is slight when this time adds less than this share to its profile. */
  slightMs: 30 * 24 * HOUR,
  slightShare: 0.1,
  /** A site that levelled off gets a note from this gain on, and is left out of its callers. */
  notableQuanta: 40,
};

/** Leaks that are spread over many lines. */
export const SPREAD = {
  /** A deeper frame with this share is the better site. Over half, so that only one can have it. */
  mostShare: 0.6,
  /** No caller with a smaller gain could pass the sampling bar. */
  leastQuanta: 8,
  /** A bound on the work. The largest are tested. */
  mostCallers: 24,
  /** Up to this many leaks with this share of a caller's gain keep their own sites. */
  mostSeparate: 2,
  explainedShare: 0.8,
  /** The sum of all lines has many warm-ups in it, so it needs more than one caller does. */
  noCallerQuanta: 50,
  /** Once exact figures prove a leak, its site is one test, and needs this share of the growth. */
  likelyBar: 3,
  likelyShare: 0.3,
};

/** Reading allocation counters. */
export const TURNOVER = {
  /** A bound on the work. Counters are cumulative, so little is lost. */
  snapshotsRead: 24,
  /** Rates are compared between thirds. With fewer snapshots they can only make a leak a suspect. */
  fewestSnapshots: 18,
  /** A level turns over when this share of its steps go down. */
  fallShare: 0.1,
  /** Traffic allocates many bytes for each that stays. */
  allocatedPerKept: 5,
  /** The allocation rate must have risen by this factor, beyond its own noise. */
  leastLoadRise: 1.2,
  /** Level and load are in step while their logarithms are within this factor. */
  stepSlack: 4 / 3,
  /** A full cache's gain is within this bar, and it has freed enough samples to tell. */
  evictionBar: 3,
  freedQuanta: 3,
  /** It kept this share of its allocations while it filled, and now keeps this share of that. */
  keptWhileFilling: 0.5,
  keptOnceFull: 0.6,
};

export const OUTSIDE_GO = {
  /** New threads are named from this count on. Go starts a few for system calls. */
  notableThreads: 20,
  /** With no runtime accounts, Go may hold its heap with GOGC's headroom, and generous stacks. */
  heapFactor: 2.5,
  goroutineBytes: 32 * KIB,
};

/** Shares of the process's growth. */
export const SHARES = {
  /** Sites with this much account for it. */
  most: 0.5,
  /** A suspect with this much is where a proved leak is. Samples catch only part of a spread one. */
  places: 0.3,
};

/** When a later run shows that a leak is gone. */
export const CLEARED = {
  /** The old rate must have had time to add this much, for its absence to count. */
  leastQuanta: 10,
  leastJitters: 3,
  /** Of what the old rate would have added. A warm-up of the new run may leave that much. */
  leftShare: 0.3,
  /** A run has taken over when it outlasts the old one by this many intervals. */
  intervalsAfter: 3,
};

/** Suspects from one goroutine snapshot. */
export const DUMPS = {
  /** By how long a wait should last: the goroutines at one line, and the long waits, that it takes. */
  operation: { pileUp: 100, longWaits: 2 },
  brief: { pileUp: 20, longWaits: 2 },
  supervising: { pileUp: 20, longWaits: 2 },
  exchange: { pileUp: 100, longWaits: 2 },
  idle: { pileUp: 100, longWaits: 25 },
  /** Beyond usual time-outs and long polls. */
  longMinutes: 10,
  /** From this wait on, one query or request is enough, and a level series does not excuse it. */
  stuckMinutes: 60,
  /** A wait under this share of the dump's longest began in the course of the run, not at its start. */
  lateShare: 0.9,
  /** A large server has many groups of up to a few for each CPU. A pile is larger, or this share of all. */
  largestPool: 256,
  largeShare: 0.2,
  /** This many are worth a look even when a series shows no growth. */
  hugePile: 1000,
  /** The share of a line's goroutines that makes the line a pool. */
  pooledShare: 0.75,
};

/** Telling a pool of workers from a pile, in a dump. */
export const POOLS = {
  fewestWorkers: 8,
  mostWorkers: 1024,
  /** A server may have a pool for each store or tenant. A job that leaks in batches has many more. */
  mostBursts: 4,
  /** Each CPU takes ids 16 at a time, so those of one burst have gaps, and some are wide. */
  idsPerWorker: 16,
  widestGap: 512,
  /** A goroutine whose wait is under this share of its age has been woken. */
  wokenShare: 0.8,
};

/** Suspects from sizes alone. */
export const STANDING = {
  /** One function's bytes and share of its heap. Healthy heaps are seldom both large and lopsided. */
  leastBytes: 100 * MIB,
  dominantShare: 0.4,
  /** The runtime's records of about 10,000 goroutines. */
  recordBytes: 4 * MIB,
  /** Beside the leanest process: this many times as much, by bytes or goroutines beyond any noise. */
  factor: 3,
  leastExcess: { heap: 16 * MIB, native: 16 * MIB, goroutine: 50 },
  /** Of the bloated process's total, or of all gains in a profile of changes. */
  excessShare: 0.2,
};

/** When two growing sites are one finding. */
export const FOLD = {
  /** Frames up the stack. Further callers are routers and loops that everything shares. */
  nearCallers: 2,
  /** Within one package, the shared call may be further up. */
  siblingCallers: 4,
  /** Functions in two leaks together, from which on they count as one that has many parts. */
  manyParts: 4,
  /** The share of the growth's time by which two onsets may differ. Few samples start late. */
  sameOnset: 0.35,
  /** Factors between two rates: the loops of one connection, and goroutines started together. */
  sameConnections: 1.4,
  oneForOne: 1.1,
  /** Rates within this factor are equal, so that noise does not choose which site leads. */
  equalRates: 1.03,
  /** Two sites move in lockstep when their swings differ by this share, over this many points. */
  lockstepShare: 0.2,
  lockstepPoints: 8,
  /** Buffers and request state. More heap than this is a leak of its own. */
  mostBytesPerGoroutine: MIB,
};

/** When someone must act. */
export const CONSEQUENCE = {
  /**
   * The time left, as a multiple of how long the growth has been seen. Healthy servers that were
   * warming up never came under 6 with a 1 GiB limit. At 3, a leak has three quarters of its life left.
   */
  extrapolation: 3,
  /** Growth that has lasted this long and gained this much. Each row is beyond most warm-ups. */
  lasting: [
    { ms: 15 * MINUTE, bytes: 1024 * MIB, goroutines: 20_000 },
    { ms: 2 * HOUR, bytes: 128 * MIB, goroutines: 1000 },
    { ms: 24 * HOUR, bytes: 32 * MIB, goroutines: 250 },
  ],
  /** It must also have added this share to what the process had. */
  lastingShare: 0.5,
  /** Of the fastest leak's rate. A slower one is not what fills the memory. */
  leastShare: 0.2,
  /** A run died of it at this share of its limit. The last poll comes before the end. */
  diedShare: 0.85,
  /** With no known limit, this many runs that ended at one size of at least this show one. */
  diedRuns: 2,
  diedBytes: 128 * MIB,
};

/** What earns a note. Notes never change a verdict. */
export const NOTES = {
  /** Seconds of waiting for locks in each second, or in all where there is one profile. */
  lockWaitShare: 0.1,
  lockWaitMs: 1000,
  /** Go's pauses are normally well under a millisecond. */
  pauseSeconds: 0.001,
  pauseRise: 2,
  /** Shares of CPU time. The collector aims at a quarter while it runs. */
  gcShare: 0.05,
  gcRise: 1.5,
  highGcShare: 0.25,
  /** Free heap beyond ordinary headroom, which is about the size of the live heap. */
  unreturnedBytes: 16 * MIB,
  headroomFactor: 1.2,
  unreturnedShare: 0.25,
  /** More than a binary's own pages add as they are first used. */
  mappedBytes: 16 * MIB,
  /** Beyond the heap and its headroom, a binary and the runtime take less than this. */
  residentBytes: 64 * MIB,
  /** A smaller part of the process is not worth naming. */
  residentShare: 0.05,
  /** A heap profile may itself be this old: it shows the last collection. */
  sameMomentMs: 2 * MINUTE,
};

export const SENSITIVITY = {
  /** In simulations, a steady leak of this size is found 19 times in 20. */
  quanta: 25,
};
