import { countsGoroutines, type Kind } from '@/lib/profile/kinds';
import type { Blob } from '../encoding/blob';
import type { Dictionary } from '../encoding/dictionary';
import { combineSamples, decodeGoroutines, decodeSamples } from '../encoding/samples';
import { encodeGoroutines, encodeSamples, pick, type Samples } from '../encoding/samples';

/** A snapshot's blobs. With a keyframe, `samples` is the difference from it. */
export interface SnapshotBlobs {
  samples: Uint8Array;
  keyframe?: Uint8Array;
  /** Its list of goroutines, or its detail. */
  extra?: Uint8Array;
}

/**
 * Re-expresses snapshots in another dictionary's ids, and adds to it the entries that they use.
 * No value is recomputed. Snapshots that shared a keyframe still share one array.
 */
export function transplant(
  snapshots: SnapshotBlobs[],
  kind: Kind,
  from: Dictionary,
  to: Dictionary,
): { samples: Blob; keyframe?: Blob; extra?: Blob }[] {
  const keyframes = [...new Set(snapshots.flatMap(({ keyframe }) => keyframe ?? []))];
  const newIds = copyEntries([...keyframes, ...snapshots.map(({ samples }) => samples)], from, to);

  function renumber({ ids, values }: Samples): { samples: Samples; order: Uint32Array } {
    const renamed = pick(newIds, from.positionsOf(ids));
    const order = Uint32Array.from([...renamed.keys()].sort((a, b) => renamed[a] - renamed[b]));
    const inOrder = (column: Float64Array): Float64Array => pick(column, order);
    return { samples: { ids: inOrder(renamed), values: values.map(inOrder) }, order };
  }

  /** Goroutines point to their samples by place, and new ids may reorder those. */
  function moveExtra({ samples, keyframe }: SnapshotBlobs, extra: Uint8Array): Blob {
    if (!countsGoroutines(kind)) return new Uint8Array(extra);
    const own = decodeSamples(samples);
    const { order } = renumber(keyframe ? combineSamples(decodeSamples(keyframe), own, 1) : own);
    const places = new Uint32Array(order.length);
    order.forEach((old, place) => (places[old] = place));
    const list = decodeGoroutines(extra);
    return encodeGoroutines({ ...list, samples: list.samples.map((old) => places[old]) });
  }

  const move = (blob: Uint8Array): Blob => encodeSamples(renumber(decodeSamples(blob)).samples);
  const moved = new Map(keyframes.map((blob) => [blob, move(blob)]));
  return snapshots.map((snapshot) => ({
    samples: move(snapshot.samples),
    keyframe: snapshot.keyframe && moved.get(snapshot.keyframe),
    extra: snapshot.extra && moveExtra(snapshot, snapshot.extra),
  }));
}

/** Returns the id in `to` of each entry that the blobs use, by its position in `from`. */
function copyEntries(blobs: Uint8Array[], from: Dictionary, to: Dictionary): Float64Array {
  const used = new Set<number>();
  for (const blob of blobs) {
    for (const position of from.positionsOf(decodeSamples(blob, []).ids)) used.add(position);
  }
  const positions = Uint32Array.from(used).sort();
  const ones = new Float64Array(positions.length).fill(1);
  const { samples, order } = to.intern(from.resolveAt(positions, [ones]));
  const newIds = new Float64Array(from.size);
  order.forEach((entry, i) => (newIds[positions[entry]] = samples.ids[i]));
  return newIds;
}
