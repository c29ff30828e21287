import { MOST_STEPS } from '@/lib/holders/schema';
import { holdersSnapshot } from '@/lib/holders/snapshot';
import { HOLDERS_FORMAT, HOLDERS_VERSION } from '@/lib/model/holders';
import type { Holder, PathStep, RootKind } from '@/lib/model/holders';
import { stackFrames, type Snapshot } from '@/lib/profile/model';
import { groupBy, sumOf } from '@/lib/util/collections';
import { gorefPath, type TypedPath } from './goref';

interface Sample extends TypedPath {
  objects: number;
  bytes: number;
}

/** Turns a profile whose stacks are paths, from goref or from an export, into a capture. */
export function holdersOfPprof(profile: Snapshot, writer: 'goref' | 'leakscope'): Snapshot {
  // A difference, as from `pprof -base`, is the state of no heap.
  if (profile.values.some((column) => column.some((value) => value < 0))) {
    return { ...profile, kind: 'other', period: undefined };
  }
  const pathOf = writer === 'goref' ? gorefPath : exportedPath;
  const [objects, bytes] = profile.values;
  const samples = Array.from(profile.sampleStacks, (stack, i): Sample => {
    const names = stackFrames(profile.stacks, stack).map((frame) => frame.function);
    const { steps, ...rest } = pathOf(names.reverse());
    return { ...rest, steps: steps.slice(0, MOST_STEPS), objects: objects[i], bytes: bytes[i] };
  });
  const holders = [...groupBy(samples, ({ steps }) => spell(steps)).values()].map(holderOf);
  addTotals(holders);
  const { capturedAt, buildId = '' } = profile;
  return holdersSnapshot(
    {
      format: HOLDERS_FORMAT,
      version: HOLDERS_VERSION,
      capturedAt: capturedAt === null ? null : new Date(capturedAt).toISOString(),
      source: 'pprof',
      goVersion: '',
      buildId,
      program: writer === 'goref' ? '' : (profile.program ?? ''),
      pause: null,
      sampleRate: 0,
      reachableBytes: sumOf(holders, ({ bytes }) => bytes),
      reachableObjects: sumOf(holders, ({ objects }) => objects),
      site: null,
      holders: holders.sort((a, b) => b.bytes - a.bytes),
      types: [],
      warnings: [],
    },
    writer === 'goref' ? 'goref' : 'pprof',
  );
}

/** Each frame of an export is named by the whole path to it. */
function exportedPath(names: string[]): TypedPath {
  const steps = names.map((name, i): PathStep => {
    if (i === 0) return { kind: 'root', text: name };
    const text = name.startsWith(names[i - 1]) ? name.slice(names[i - 1].length) : `.${name}`;
    return { kind: text.startsWith('[') ? 'element' : 'field', text };
  });
  const root: RootKind = names[0].startsWith('goroutine ') ? 'goroutine' : 'global';
  return { steps, root, type: '' };
}

function spell(steps: PathStep[]): string {
  return steps.map(({ text }) => text).join('') || '?';
}

function holderOf(samples: Sample[]): Holder {
  const [{ steps, root, type }] = samples;
  return {
    path: spell(steps),
    bytes: sumOf(samples, ({ bytes }) => bytes),
    objects: sumOf(samples, ({ objects }) => objects),
    key: spell(steps.filter(({ kind }) => kind !== 'repeat')),
    root,
    steps,
    type,
    totalBytes: 0,
    retainedBytes: 0,
    shared: false,
    sharedWith: [],
    guess: false,
    containers: [],
    pinned: null,
    allocations: [],
  };
}

function addTotals(holders: Holder[]): void {
  const byPath = new Map(holders.map((holder) => [holder.path, holder]));
  for (const { steps, bytes } of holders) {
    let path = '';
    for (const { text } of steps) {
      const above = byPath.get((path += text));
      if (above) above.totalBytes += bytes;
    }
  }
}
