import type { Heap } from '../image/heap';
import { depthBit } from '../walk/claims';
import type { Path } from '../walk/paths';
import type { Walk } from '../walk/walk';

/** Each by path id. */
export interface Sizes {
  total: Float64Array;
  retained: Float64Array;
  /** Of the path's own bytes, those that removing their entry from its container would not free. */
  shared: Float64Array;
}

export function sizesOf(heap: Heap, { paths, claims }: Walk): Sizes {
  const total = Float64Array.from(paths, ({ bytes }) => bytes);
  for (const { id, parent } of paths.toReversed()) if (parent) total[parent.id] += total[id];
  const [retained, shared] = [total.slice(), new Float64Array(paths.length)];

  function subtract(path: Path, bypasses: number, bytes: number): void {
    for (let step = path; step.parent; step = step.parent) {
      if (bypasses & depthBit(step.depth)) retained[step.id] -= bytes;
    }
    if (stepsFromEntry(path).some(({ depth }) => bypasses & depthBit(depth)))
      shared[path.id] += bytes;
  }

  // Neighbours are mostly alike, so they are added up before the path is climbed.
  let [path, bypasses, bytes] = [paths[0], 0, 0];
  for (const span of heap.spans) {
    for (let object = span.firstObject; object < span.firstObject + span.count; object++) {
      if (!claims.bypasses[object]) continue;
      if (claims.bypasses[object] !== bypasses || claims.ownerOf(object) !== path) {
        subtract(path, bypasses, bytes);
        [path, bypasses, bytes] = [claims.ownerOf(object), claims.bypasses[object], 0];
      }
      bytes += span.objectBytes;
    }
  }
  subtract(path, bypasses, bytes);
  return { total, retained, shared };
}

/** From `path` back to the entry of the nearest container, or `path` alone if it is one of a kind. */
export function stepsFromEntry(path: Path): Path[] {
  const steps: Path[] = [];
  for (let step = path; step.parent && step.objects !== 1; step = step.parent) {
    steps.push(step);
    if (step.slot.steps.some(({ kind }) => kind === 'element' || kind === 'key')) return steps;
  }
  return [path];
}
