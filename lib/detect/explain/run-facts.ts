import type { Frame } from '@/lib/profile/model';
import { newestDump, type Run } from '../input/runs';
import { spread, type StackGain } from '../input/stack-gains';
import type { Digest } from '../input/digest';
import { addTotals } from '../input/levels';
import { hasSources } from '../input/stepped';

/** What the newest full dump says of the goroutines at one site. */
export interface DumpFacts {
  /** The site's largest group, which has the state and the creator that a profile lacks. */
  largest: StackGain;
  longestMinutes: number;
  /** Whether any goroutine at all shows a wait. None does in a process's first minute. */
  showsWaits: boolean;
}

function stackAt({ catalog, sources, values }: Digest, index: number): StackGain {
  const source = sources[index];
  return {
    ...catalog.variant(source),
    frames: catalog.frames(source),
    source,
    gain: values[index],
  };
}

export function dumpFacts({ source }: StackGain, run: Run): DumpFacts | undefined {
  const dump = newestDump(run);
  if (!dump?.waits) return undefined;
  const { catalog, sources, values, waits } = dump;
  const here = [...sources.keys()]
    .filter((i) => catalog.siteOfSource[sources[i]] === catalog.siteOfSource[source])
    .sort((a, b) => values[b] - values[a]);
  if (here.length === 0) return undefined;
  return {
    largest: stackAt(dump, here[0]),
    longestMinutes: here.reduce((most, i) => Math.max(most, waits.longestMinutes[i]), 0),
    showsWaits: waits.longestMinutes.some((minutes) => minutes > 0),
  };
}

/** Every stack of the run's newest snapshot of a kind. `gain` is what each holds. */
export function newestStacks(run: Run, kind: 'heap' | 'goroutine'): StackGain[] {
  const newest = run.digests.findLast((each) => each.kind === kind);
  return newest ? Array.from(newest.sources, (_, index) => stackAt(newest, index)) : [];
}

/** Enough to catch a short call in one of them, and few enough to read on each analysis. */
const SNAPSHOTS_TO_READ = 60;

/** The distinct stacks through these functions, from all through the run, of one kind or of all. */
export function stacksThrough(functions: string[], { digests }: Run, kind?: 'heap'): Frame[][] {
  const profiles = digests.filter((each) => (!kind || each.kind === kind) && hasSources(each));
  if (profiles.length === 0) return [];
  const { catalog } = profiles[0];
  const through = catalog.sourcesThrough((frame) => functions.includes(frame.function));
  const totals = new Float64Array(catalog.siteOfSource.length);
  addTotals(spread(profiles, SNAPSHOTS_TO_READ), totals);
  return through.filter((source) => totals[source] !== 0).map((source) => catalog.frames(source));
}
