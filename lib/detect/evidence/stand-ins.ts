/** Growth that may be the Go heap's, seen from outside where there is no profile of the heap. */
import { findingKey } from '../input/catalog';
import type { Evidence } from './evidence';

/** How the runtime gets memory from the OS. With cgo it goes through libc, where tracers see it. */
const RUNTIME_MAPPING =
  /^(x_cgo_mmap|_cgo_mmap|runtime\.(callCgoMmap|sys(Alloc|Map|Reserve|Mmap)))/;

export function isGoMapping({ kind, stacks }: Pick<Evidence, 'kind' | 'stacks'>): boolean {
  return (
    kind === 'native' && !!stacks[0]?.frames.some((frame) => RUNTIME_MAPPING.test(frame.function))
  );
}

function asHeap(evidence: Evidence, subject: string, grounds: string[]): Evidence {
  const own = { key: findingKey('heap', null), frame: null, stacks: [], standing: undefined };
  return { ...evidence, ...own, kind: 'heap', verdict: 'suspect', subject, grounds };
}

export function mappingAsHeap(evidence: Evidence): Evidence {
  return asHeap(evidence, 'Memory that the Go runtime has mapped', [
    'The traced stacks show the Go runtime mapping memory for its own heap and stacks. C code did not allocate this memory.',
    'The runtime maps more than it uses, so these stacks show neither the size of the heap nor the line that allocates.',
  ]);
}

export function residentAsHeap(evidence: Evidence): Evidence {
  return asHeap(evidence, 'Resident memory', [
    'These metrics do not show which part of the process grows: the Go heap, goroutine stacks, C memory or mapped files.',
  ]);
}
