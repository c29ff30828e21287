import { byIndex, stackMatcher } from '../filter';
import { stateReader } from './state';
import type { Frame, Snapshot, Traits } from '../model';
import { originOf } from '../origin';
import type { Matcher } from '../search';

export interface GoroutineFilter {
  /** Tried on each frame and on the creator. */
  search?: Matcher<Frame>;
  state?: string;
  minWaitMinutes?: number;
  /** Leaves out the goroutines that the runtime starts for itself. */
  hideRuntime?: boolean;
  traits?: Matcher<Traits>;
}

/** How many of each sample's goroutines pass the filter. */
export function countGoroutines(snapshot: Snapshot, filter: GoroutineFilter): Float64Array {
  const passes = goroutineMatcher(snapshot, filter);
  return countWaiting(snapshot, filter.minWaitMinutes).map((count, sample) =>
    count !== 0 && passes(sample) ? count : 0,
  );
}

function countWaiting({ values, goroutines }: Snapshot, minWaitMinutes = 0): Float64Array {
  if (minWaitMinutes === 0) return values[0];
  const counts = new Float64Array(values[0].length);
  goroutines?.waitMinutes.forEach((wait, index) => {
    if (wait >= minWaitMinutes) counts[goroutines.samples[index]]++;
  });
  return counts;
}

/** The signal loop and `unique`'s cleaner run the runtime's work under other packages' names. */
function isProgram(frame: Frame): boolean {
  const { origin, package: path } = originOf(frame);
  return origin !== 'runtime' && path !== 'os/signal' && path !== 'unique';
}

function goroutineMatcher(snapshot: Snapshot, filter: GoroutineFilter): Matcher<number> {
  const { stacks, sampleStacks, sampleTraits, traits } = snapshot;
  const hasFrame = (matches: Matcher<Frame>): Matcher<number> => {
    const inStack = stackMatcher(stacks, matches);
    const inCreator = byIndex(traits, ({ creator }) => creator !== undefined && matches(creator));
    return (sample) => inCreator(sampleTraits[sample]) || inStack(sampleStacks[sample]);
  };
  const found = filter.search && hasFrame(filter.search);
  const ofProgram = filter.hideRuntime ? hasFrame(isProgram) : undefined;
  const labelled = filter.traits && byIndex(traits, filter.traits);
  const stateOf = stateReader(snapshot);
  return (sample) =>
    (!labelled || labelled(sampleTraits[sample])) &&
    (!filter.state || stateOf(sample) === filter.state) &&
    (!ofProgram || ofProgram(sample)) &&
    (!found || found(sample));
}
