import { countsGoroutines, KIND_INFO, KINDS } from '@/lib/profile/kinds';
import type { Kind, Snapshot } from '@/lib/profile/model';

const RELEASES_LOCK = /\.R?[uU]nlock(Slow)?$|_LostContendedRuntimeLock$/;

export function pprofKind(snapshot: Snapshot, fileName: string): Kind {
  const types = new Set(snapshot.sampleTypes.map(({ type }) => type));
  const kind = KINDS.find((each) => KIND_INFO[each].pprofTypes?.some((type) => types.has(type)));
  if (kind === 'block') return contentionKind(snapshot, fileName);
  return kind ?? (snapshot.period?.type === 'cpu' ? 'cpu' : 'other');
}

/**
 * Who wrote a profile whose stacks are paths to memory. goref writes only the two types in use,
 * with no period and no files. It names its one mapping "-", and each field like `name. (type)`.
 */
export function holdersWriter(snapshot: Snapshot): 'goref' | 'leakscope' | undefined {
  const { sampleTypes, period, program, stacks } = snapshot;
  if (sampleTypes.map(({ type }) => type).join() !== 'inuse_objects,inuse_space') return undefined;
  if (period?.type === 'holders') return 'leakscope';
  if (period?.type || stacks.frames.some(({ file, line }) => file || line)) return undefined;
  const hasFields = stacks.frames.some((frame) => /\. \(.*\)$/.test(frame.function));
  return program === '-' || hasFields ? 'goref' : undefined;
}

/** The two share sample types, but a mutex profile records where a lock was released. */
function contentionKind({ stacks, sampleStacks }: Snapshot, fileName: string): Kind {
  if (sampleStacks.length === 0) return /mutex/i.test(fileName) ? 'mutex' : 'block';
  const releases = sampleStacks.filter((stack) => {
    const leaf = stacks.frames[stacks.frameIds[stacks.offsets[stack]]];
    return RELEASES_LOCK.test(leaf?.function ?? '');
  });
  return releases.length * 2 >= sampleStacks.length ? 'mutex' : 'block';
}

/**
 * The runtime's own heap, block, mutex and goroutine profiles have no duration, so one that has is
 * a difference. Profiling agents subtract only the counters, whereas `?seconds=N` subtracts the
 * gauges too, and then writes the fields anew in the order of their numbers (`rewritten`).
 */
export function deltaTypesOf(snapshot: Snapshot, rewritten: boolean): string[] | undefined {
  const { kind, durationMs, values } = snapshot;
  if (!durationMs) return undefined;
  const types = snapshot.sampleTypes.map(({ type }) => type);
  const falls = values.some((column) => column.some((value) => value < 0));
  if (kind === 'block' || kind === 'mutex') return types;
  if (countsGoroutines(kind)) return falls ? types : undefined;
  if (kind !== 'heap') return undefined;
  const allocated = values[types.indexOf('alloc_space')];
  const inUse = values[types.indexOf('inuse_space')];
  if (!allocated) return falls ? types : undefined;
  // What is in use cannot grow by more than was allocated.
  const gaugesFit = inUse?.every((bytes, sample) => bytes <= allocated[sample]);
  const gaugesFall = inUse?.some((bytes) => bytes < 0);
  return gaugesFall || (rewritten && gaugesFit)
    ? types
    : types.filter((type) => type.startsWith('alloc_'));
}
