import type { Diagnosis, Lead } from '@/lib/advice';
import type { Run } from '../input/runs';
import { observeGoroutines } from './goroutines';
import type { GrowingSite, StackObservation } from './growing-site';
import { observeHeap } from './heap';
import { allocationLeads, goroutineLeads, keeperLeads } from './leads';
import { observeNative, withNativeGrowth } from './native';
import { dumpFacts } from './run-facts';

export { beneathOwnCode, beneathSite, type GrowingSite } from './growing-site';
export { waitWords } from './wait-meanings';
export { waitOf, type Wait } from './waits';

/**
 * `cause` is a finding's own evidence, and then what was folded into it. `run` is the run that its
 * stacks come from, whose other snapshots add waits, creators and the Go version.
 */
export function diagnose(cause: GrowingSite[], run?: Run): Diagnosis {
  // The process's own count may lead a finding whose stacks were folded into it.
  const main =
    cause.find(({ kind, stacks }) => kind === cause[0].kind && stacks.length > 0) ?? cause[0];
  const others = cause.filter((site) => site !== main);
  if (main.kind === 'goroutine') {
    const [top] = main.stacks;
    const dump = top && run && dumpFacts(top, run);
    const { state, creator } = dump?.largest ?? {};
    const stack = top && (top.state ? top : { ...top, state, creator });
    const leads = stack ? goroutineLeads(stack, others, run) : [];
    return toDiagnosis(observeGoroutines(stack, others, run, dump), leads);
  }
  const heaps = cause.filter(({ kind, stacks }) => kind === 'heap' && stacks.length > 0);
  const hasNative = cause.some(({ kind }) => kind === 'native');
  if (main.kind === 'native' && (main.stacks.length > 0 || heaps.length === 0)) {
    return toDiagnosis(observeNative(main, run), allocationLeads(main.stacks));
  }
  const heap = observeHeap(heaps, run);
  const stacks = heaps[0]?.stacks ?? [];
  const keepers = run && heap.pattern === 'retained-objects' ? keeperLeads(stacks, run) : [];
  return toDiagnosis(hasNative ? withNativeGrowth(heap) : heap, [
    ...allocationLeads(stacks),
    ...keepers,
  ]);
}

function toDiagnosis(
  { causes, pattern = causes[0], ...rest }: StackObservation,
  leads: Lead[],
): Diagnosis {
  const isOnlyCause = causes.length === 1 && causes[0] === pattern;
  return { pattern, candidates: isOnlyCause ? [] : causes, ...rest, leads };
}
