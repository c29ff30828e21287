import type { HolderAllocation } from '@/lib/model/holders';
import type { Frame } from '@/lib/profile/model';
import type { Image } from '../image/image';
import type { Path } from '../walk/paths';
import type { Walk } from '../walk/walk';

const RUNTIME = /^(runtime\.|internal\/runtime\/)/;

/** Joins the profiler's samples to the paths that hold the sampled objects. */
export function allocationsOf(image: Image, { claims }: Walk): Map<Path, HolderAllocation[]> {
  const { heap, sampleRate, specials } = image;
  const stackOf = stackInterner(image);
  const byPath = new Map<Path, Map<Frame[], HolderAllocation>>();
  for (let i = 0; i < specials.samples.length; i += 2) {
    const address = specials.samples[i];
    const span = heap.regionAt(address);
    const object = span?.inHeap ? span.objectAt(address) : -1;
    if (!span || object < 0 || !claims.isClaimed(object)) continue;
    const [path, stack] = [claims.ownerOf(object), stackOf(specials.samples[i + 1])];
    if (!byPath.has(path)) byPath.set(path, new Map());
    const allocations = byPath.get(path)!;
    if (!allocations.has(stack))
      allocations.set(stack, { stack, bytes: 0, objects: 0, samples: 0 });
    const allocation = allocations.get(stack)!;
    // An object of s bytes is sampled with probability 1 - exp(-s / rate).
    const objects = sampleRate > 1 ? -1 / Math.expm1(-span.objectBytes / sampleRate) : 1;
    allocation.objects += objects;
    allocation.bytes += objects * span.objectBytes;
    allocation.samples++;
  }
  return new Map(
    [...byPath].map(([path, allocations]) => {
      const list = [...allocations.values()];
      return [path, sampleRate > 1 ? scaleTo(path, list) : list];
    }),
  );
}

/** A path's size is known exactly, so samples only have to say how it is shared out. */
function scaleTo(path: Path, allocations: HolderAllocation[]): HolderAllocation[] {
  const sum = (field: 'bytes' | 'objects'): number =>
    allocations.reduce((total, allocation) => total + allocation[field], 0);
  const [bytes, objects] = [path.bytes / sum('bytes'), path.objects / sum('objects')];
  return allocations.map((allocation) => ({
    ...allocation,
    bytes: Math.round(allocation.bytes * bytes),
    objects: Math.max(1, Math.round(allocation.objects * objects)),
  }));
}

/** One array for each stack. The runtime has a bucket for each stack and size. */
function stackInterner(image: Image): (bucket: number) => Frame[] {
  const byBucket = new Map<number, Frame[]>();
  const byText = new Map<string, Frame[]>();
  return (bucket) => {
    if (!byBucket.has(bucket)) {
      // As in a heap profile, the allocator's frames are left out unless there are no others.
      const frames = image.stackOf(bucket).filter((frame) => frame.function !== 'runtime.goexit');
      const stack = frames.slice(
        Math.max(
          0,
          frames.findIndex((frame) => !RUNTIME.test(frame.function)),
        ),
      );
      const text = JSON.stringify(stack);
      if (!byText.has(text)) byText.set(text, stack);
      byBucket.set(bucket, byText.get(text)!);
    }
    return byBucket.get(bucket)!;
  };
}
