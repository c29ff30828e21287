/** What is kept of an execution trace. Times are milliseconds from its start. */
import { z } from 'zod';

const count = z.number().int().min(0);
const ms = z.number().min(0);
const frameIndex = count;
const stackIndex = count;

const frameSchema = z.object({ function: z.string(), file: z.string(), line: z.number() });

/** The survivors of one site that are in one state, at one place. */
const survivors = z.object({
  /** As a goroutine dump words it. */
  state: z.string(),
  stack: stackIndex,
  /** Equal for stacks that differ only in the runtime's frames, whatever their site. */
  place: count,
  count,
  /** How many have been in this one wait for `oldMs` or more. */
  parked: count,
  /** How many were given work, by a goroutine or the network, well after they started. */
  inUse: count,
  longestWaitMs: ms,
  /** How many waits of `oldMs` or more ended at this place, for goroutines of any site. */
  released: count,
  /** How many of them started in each equal slice of the trace. Empty for earlier goroutines. */
  born: z.array(count),
});

export const lifetimesSchema = z.object({ medianMs: ms, p99Ms: ms, longestMs: ms });
export const WAKERS = ['goroutine', 'timer', 'network', 'runtime'] as const;
/** `earlier` goroutines were alive when the trace began, and a `callback` is a call from C. */
export const SITE_KINDS = ['go', 'earlier', 'callback'] as const;

/** A creation stack. Earlier goroutines have none, and are told apart by their function alone. */
const site = z.object({
  kind: z.enum(SITE_KINDS),
  /** The function that they run. Null where the trace never shows it. */
  entry: frameIndex.nullable(),
  /** From the `go` statement outwards. Empty where the runtime started them, as for a timer. */
  stack: stackIndex,
  started: count,
  ended: count,
  alive: count,
  /** How many ended after they had been seen for `oldMs` or more. */
  endedOld: count,
  /** Of those that both started and ended in the trace. */
  lifetimes: lifetimesSchema.nullable(),
  /** How many were alive at each of `timesMs`. */
  live: z.array(count),
  wakes: count,
  lastWake: z.object({ by: z.enum(WAKERS), stack: stackIndex, atMs: ms }).nullable(),
  /** The largest groups first. They may add up to less than `alive`. */
  survivors: z.array(survivors),
});

export const totalsSchema = z.object({
  earlier: count,
  started: count,
  ended: count,
  alive: count,
});

/** For each of `timesMs`. Null until the trace has told the figure. */
const levels = z.array(z.number().nullable());
export const heapSchema = z.object({ bytes: levels, low: levels, high: levels, goal: levels });
export const collectionsSchema = z.object({
  count,
  /** Thinned evenly where there are very many. */
  listed: z.array(z.object({ startMs: ms, endMs: ms })),
});

const summary = z.object({
  durationMs: ms,
  /** A goroutine or a wait counts as old from this length on. It is a share of the duration. */
  oldMs: ms,
  generations: count,
  frames: z.array(frameSchema),
  /** Leaf first. */
  stacks: z.array(z.array(frameIndex)),
  totals: totalsSchema,
  /** How many old waits ended at a place that the trace does not show. */
  releasedUnseen: count,
  /** Rising, from 0 to `durationMs`. */
  timesMs: z.array(ms),
  live: z.array(count),
  /** Those with most survivors first. There may be fewer than `siteCount`. */
  sites: z.array(site),
  siteCount: count,
  heap: heapSchema,
  collections: collectionsSchema,
});

export type TraceSummary = z.infer<typeof summary>;
export type TraceSite = z.infer<typeof site>;
export type Survivors = z.infer<typeof survivors>;
export type Waker = (typeof WAKERS)[number];

function isConsistent({ frames, stacks, sites, timesMs, live, heap }: TraceSummary): boolean {
  const series = [live, ...Object.values(heap), ...sites.map((each) => each.live)];
  const usedFrames = [...stacks.flat(), ...sites.flatMap(({ entry }) => entry ?? [])];
  const withStacks = sites.flatMap((each) => [each, ...each.survivors, each.lastWake ?? each]);
  return (
    series.every(({ length }) => length === timesMs.length) &&
    usedFrames.every((frame) => frame < frames.length) &&
    withStacks.every(({ stack }) => stack < stacks.length)
  );
}

export const traceSchema = summary.refine(isConsistent, 'It refers to what it does not hold');
