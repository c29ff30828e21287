import type { PatternId } from '@/lib/advice';
import type { Frame } from '@/lib/profile/model';
import { isApplication } from '@/lib/profile/origin';
import type { StackGain } from '../input/stack-gains';
import { gainOf, type GrowingSite } from './growing-site';
import { allocatorNames } from './known-stacks';
import { GOROUTINE_RECORDS, KNOWN_ALLOCATIONS } from './known/allocations';

/** A call beneath the user's code that says what the memory is. */
export interface Allocator {
  /** Set for an entry of the table of known stacks. */
  id?: string;
  calls: RegExp;
  title: string;
  seen: string;
  causes: PatternId[];
  pattern?: PatternId;
  /** Whether what it allocates refers to other memory, so that a little of it can keep a lot. */
  keepsMore?: true;
}

const timers = (calls: RegExp, title: string, causes: PatternId[], seen = ''): Allocator => ({
  calls,
  title,
  seen,
  causes,
  pattern: 'timer-pileup',
  keepsMore: true,
});

export const TICKERS = timers(/^time\.(NewTicker|Tick)$/, 'Tickers that pile up', [
  'ticker-not-stopped',
]);
export const TIMERS = timers(/^time\.(NewTimer|After)$/, 'Timers that pile up', ['timer-pileup']);

/** These fit anywhere beneath the user's code. The first that fits a stack is its allocator. */
const OF_LIBRARIES: Allocator[] = [
  ...KNOWN_ALLOCATIONS,
  {
    calls:
      /^(github\.com\/VictoriaMetrics\/metrics|expvar)\.|\/prometheus\.(new(Histogram|Summary)|[mM]akeLabelPairs)$|LabelValues$/,
    title: 'Metrics that keep growing',
    seen: 'This memory is allocated by a metrics library.',
    causes: ['label-cardinality'],
  },
];

/** These fit only beneath all application code: what a callback of `sync.Map` allocates is no map. */
const OF_GO: Allocator[] = [
  {
    calls: /^context\.(With(Cancel|Deadline|Timeout)|withCancel|.*propagateCancel|\(\*cancelCtx\))/,
    title: 'Derived contexts that stay in memory',
    seen: 'This memory is cancellable contexts, and the entries that their parent contexts keep for them.',
    causes: ['context-not-cancelled', 'context-chain'],
    keepsMore: true,
  },
  {
    calls: /^context\.WithValue$/,
    title: 'Context values that stay in memory',
    seen: 'This memory is contexts made by WithValue. The profile does not show what holds them.',
    causes: ['context-chain', 'unbounded-map', 'listener-not-removed'],
    pattern: 'retained-objects',
  },
  timers(
    /^time\.AfterFunc$/,
    'AfterFunc timers that pile up',
    ['afterfunc-not-stopped'],
    'In every Go version, an AfterFunc timer and everything that its function refers to stay in memory until the timer fires or is stopped.',
  ),
  TICKERS,
  TIMERS,
  timers(
    /^time\.newTimer$|^runtime\.(doaddtimer|\(\*timers\))/,
    'Timers that pile up',
    ['timer-pileup', 'ticker-not-stopped', 'afterfunc-not-stopped'],
    "This memory is the runtime's list of timers. The stack does not show which calls created the timers.",
  ),
  {
    calls: /^runtime\.(newdefer|deferproc)/,
    title: 'Deferred calls that pile up',
    seen: 'This memory is deferred calls whose function has not returned.',
    causes: ['defer-in-loop'],
    keepsMore: true,
  },
  {
    calls: /^runtime\.(SetFinalizer|AddCleanup|addfinalizer)/,
    title: 'Finalizers that pile up',
    seen: 'This memory is finalizers or cleanups that have not run.',
    causes: ['finalizer'],
    keepsMore: true,
  },
  {
    calls:
      /^runtime\.(mapassign|hashGrow)|^internal\/runtime\/maps\.|^(internal\/)?sync\.\(\*(HashTrie)?Map/,
    title: 'A map that keeps growing',
    seen: "This memory is a map's own storage.",
    causes: ['unbounded-map', 'listener-not-removed'],
    keepsMore: true,
  },
  {
    calls: /^runtime\.growslice$/,
    title: 'Slices that keep growing',
    seen: 'This memory is allocated by append.',
    causes: ['growing-slice', 'listener-not-removed'],
  },
  {
    calls: /^os\/signal\.Notify/,
    title: 'Signal channels that pile up',
    seen: 'os/signal keeps each channel that is passed to Notify until signal.Stop is called.',
    causes: ['listener-not-removed'],
    keepsMore: true,
  },
];

export interface AllocatorShare {
  allocator: Allocator;
  /** Of the gain of all the stacks, from 0 to 1. */
  share: number;
}

function firstFitting(allocators: Allocator[], frames: Frame[]): Allocator | undefined {
  const names = allocatorNames(frames);
  return allocators.find(({ calls }) => names.some((name) => calls.test(name)));
}

/** The largest share first. */
export function allocatorShares(stacks: StackGain[]): AllocatorShare[] {
  const total = gainOf(stacks);
  const shares = new Map<Allocator, number>();
  for (const { frames, gain } of stacks.filter(({ gain }) => gain > 0)) {
    const site = frames.findIndex(isApplication);
    const allocator =
      firstFitting(OF_LIBRARIES, frames) ??
      firstFitting(OF_GO, site < 0 ? frames : frames.slice(0, site));
    if (allocator) shares.set(allocator, (shares.get(allocator) ?? 0) + gain / total);
  }
  return [...shares]
    .map(([allocator, share]) => ({ allocator, share }))
    .sort((a, b) => b.share - a.share);
}

/** Below this share of the growth, an allocator may be one line of many that happens to grow too. */
export const TELLING_SHARE = 0.1;

export function mainAllocator({ kind, stacks }: GrowingSite): Allocator | undefined {
  const [first] = kind === 'heap' ? allocatorShares(stacks) : [];
  if (!first || first.share < TELLING_SHARE) return undefined;
  return { pattern: first.allocator.causes[0], ...first.allocator };
}

export function areGoroutineRecords(stacks: StackGain[]): boolean {
  return allocatorShares(stacks)[0]?.allocator.id === GOROUTINE_RECORDS;
}
