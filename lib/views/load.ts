import type { z } from 'zod';
import { createHash } from 'node:crypto';
import { captureBytes, captureOf } from '@/lib/holders/snapshot';
import { comparable } from '@/lib/profile/comparable';
import { labelMatcher } from '@/lib/profile/filter';
import { KIND_INFO } from '@/lib/profile/kinds';
import { totalsOf, type Snapshot } from '@/lib/profile/model';
import { toPaths, type PathOptions, type CallPaths } from '@/lib/profile/calls/paths';
import { chooseType, columnOf } from '@/lib/profile/sample-type';
import { frameMatcher } from '@/lib/profile/search';
import type { Selection } from '@/lib/profile/series/selection';
import type { SnapshotSummary } from '@/lib/profile/series/summary';
import { listSelection, loadListed } from '@/lib/store/snapshots/load-selection';
import type { Store } from '@/lib/store/store';
import { traceBytes, traceOf } from '@/lib/trace/summary';
import { Cache } from '@/lib/util/cache';
import type { SidesQuery, StacksQuery } from './queries';
import type { measuredSchema } from './schemas/stacks';

export interface LoadedSelection {
  snapshot: Snapshot;
  /** What went into it, oldest first. Never empty. */
  summaries: SnapshotSummary[];
}

const BYTES_A_FRAME = 200;

/** Zooming and searching ask for the same data again and again. */
const recent = new Cache(sizeOf);

/** An entry can be all that still holds a stack table which retention has replaced. */
const KEPT_MS = 2 * 60_000;

/** The stack table is shared, but it counts in full, since an entry can be the last to hold it. */
function sizeOf(snapshot: Snapshot): number {
  const { stacks, sampleStacks, values, goroutines } = snapshot;
  const [capture, trace] = [captureOf(snapshot), traceOf(snapshot)];
  const arrays = [stacks.frameIds, stacks.offsets, sampleStacks, sampleStacks, ...values];
  if (goroutines) arrays.push(...Object.values(goroutines));
  const detail = (capture ? captureBytes(capture) : 0) + (trace ? traceBytes(trace) : 0);
  const tables = 1024 + stacks.frames.length * BYTES_A_FRAME + detail;
  return arrays.reduce((sum, array) => sum + array.byteLength, tables);
}

/** Stands for what a selection holds now, so an edit or a new snapshot changes it. */
export function stampOf(summaries: SnapshotSummary[]): string {
  return createHash('sha256')
    .update(
      JSON.stringify(
        summaries.map((s) => [s.id, s.capturedAt, s.instance, s.version, s.warnings?.length]),
      ),
    )
    .digest('base64url')
    .slice(0, 16);
}

async function loadSide(store: Store, selection: Selection): Promise<LoadedSelection> {
  const listed = await listSelection(store, selection);
  const standsAlone = listed.every(({ kind }) => KIND_INFO[kind].standsAlone);
  const summaries = standsAlone ? listed.slice(-1) : listed;
  const stamp = stampOf(summaries);
  const snapshot = recent.get(stamp) ?? (await loadListed(store, summaries));
  recent.set(stamp, snapshot, KEPT_MS);
  return { snapshot, summaries };
}

export interface LoadedSides {
  target: LoadedSelection;
  base?: LoadedSelection;
}

export async function loadSides(store: Store, { target, base }: SidesQuery): Promise<LoadedSides> {
  if (!base) return { target: await loadSide(store, target) };
  const sides = [await loadSide(store, base), await loadSide(store, target)];
  const [before, after] = comparable(sides[0].snapshot, sides[1].snapshot);
  return { base: { ...sides[0], snapshot: before }, target: { ...sides[1], snapshot: after } };
}

export function pathOptions(query: StacksQuery, type: string): PathOptions {
  return {
    type,
    by: query.by,
    focus: frameMatcher(query.focus),
    ignore: frameMatcher(query.ignore),
    hide: frameMatcher(query.hide),
    traits: labelMatcher(query.labels),
    foldRuntime: query.fold,
  };
}

export type Measured = z.infer<typeof measuredSchema>;

export interface LoadedPaths extends Measured {
  paths: CallPaths;
}

function totalOf(snapshot: Snapshot, type: string): number {
  return totalsOf(snapshot)[snapshot.sampleTypes[columnOf(snapshot, type)].type];
}

export function pathsOf({ target, base }: LoadedSides, query: StacksQuery): LoadedPaths {
  const { type, unit } = chooseType(target.snapshot, base?.snapshot, query.type);
  const unfiltered = totalOf(target.snapshot, type);
  const baseTotal = base && query.normalize ? totalOf(base.snapshot, type) : 0;
  const options = {
    ...pathOptions(query, type),
    baseScale: baseTotal ? unfiltered / baseTotal : 1,
  };
  return {
    type,
    unit,
    by: query.by,
    unfiltered,
    paths: toPaths(target.snapshot, base?.snapshot, options),
  };
}
