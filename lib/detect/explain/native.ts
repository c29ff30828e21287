import { TITLES } from '@/lib/advice';
import { formatBytes } from '@/lib/util/display';
import type { Run } from '../input/runs';
import type { GrowingSite, StackObservation } from './growing-site';

const NOT_IN_PROFILES =
  'The Go runtime does not manage this memory, so no Go heap profile shows it.';
/** One kind of resident memory is the growth when it gained this many times what the other did. */
const DOMINANT = 4;

export function observeNative({ stacks }: GrowingSite, run?: Run): StackObservation {
  if (stacks.length > 0) {
    return {
      title: 'Native memory that stays allocated',
      seen: [
        'The memory was allocated here and has not been freed. The stack does not show which code should free it.',
      ],
      causes: ['c-memory-not-freed'],
    };
  }
  const observation = { title: TITLES.native, pattern: 'memory-outside-go' } as const;
  const split = run?.digests.filter(({ metrics }) => metrics.rss_file_bytes !== undefined) ?? [];
  const gain = (figure: 'rss_anon_bytes' | 'rss_file_bytes'): number =>
    Math.max(0, (split.at(-1)!.metrics[figure] ?? 0) - (split[0].metrics[figure] ?? 0));
  if (split.length < 2) {
    const unseen =
      'These metrics do not show whether the growth is allocated memory or mapped files.';
    return {
      ...observation,
      seen: [NOT_IN_PROFILES, unseen],
      causes: ['c-memory-not-freed', 'mapped-file'],
    };
  }
  const [anonymous, mapped] = [gain('rss_anon_bytes'), gain('rss_file_bytes')];
  const causes: StackObservation['causes'] = [];
  if (mapped <= DOMINANT * anonymous) causes.push('c-memory-not-freed');
  if (anonymous <= DOMINANT * mapped) causes.push('mapped-file');
  const fact = `Anonymous memory rose by ${formatBytes(anonymous)}, and mapped files by ${formatBytes(mapped)}.`;
  return { ...observation, seen: [NOT_IN_PROFILES, fact], causes };
}

/** Go objects that wrap C memory keep it for as long as they are kept themselves. */
export function withNativeGrowth(heap: StackObservation): StackObservation {
  return {
    ...heap,
    title: 'Go objects and native memory that grow together',
    seen: [
      'Memory outside Go grows along with these objects, so each object may own some native memory.',
      ...heap.seen,
    ],
    causes: [
      ...new Set<StackObservation['causes'][number]>([
        'finalizer',
        'c-memory-not-freed',
        ...heap.causes,
      ]),
    ],
    pattern: heap.pattern ?? heap.causes[0],
  };
}
