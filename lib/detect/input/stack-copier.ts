import type { StackInterner } from '@/lib/profile/intern';
import type { Frame, StackTable } from '@/lib/profile/model';

/**
 * Fills an interner from one table that only grows and holds nothing twice. What it has not copied
 * yet is then sure to be new, so nothing is hashed. Nothing else may add to the interner meanwhile.
 */
export class StackCopier {
  /** By the table's ids: the interner's, plus one. */
  private frameIds: Uint32Array = new Uint32Array(0);
  private stackIds: Uint32Array = new Uint32Array(0);

  constructor(
    private readonly into: StackInterner,
    /** Every state of the table has this same list. */
    readonly frames: readonly Frame[],
  ) {}

  /** As `StackInterner.importer`. */
  importer(table: StackTable): (stack: number) => number {
    this.frameIds = withRoom(this.frameIds, this.frames.length);
    this.stackIds = withRoom(this.stackIds, table.offsets.length - 1);
    return (stack) => (this.stackIds[stack] ||= this.copy(table, stack)) - 1;
  }

  private copy({ offsets, frameIds: from }: StackTable, stack: number): number {
    const { frameIds } = this;
    const { frames, sequences } = this.into;
    sequences.items.reserve(offsets[stack + 1] - offsets[stack]);
    const { items } = sequences.items;
    let end = sequences.items.length;
    for (let i = offsets[stack]; i < offsets[stack + 1]; i++) {
      if (frameIds[from[i]] === 0) {
        frames.append(this.frames[from[i]]);
        frameIds[from[i]] = frames.values.length;
      }
      items[end++] = frameIds[from[i]] - 1;
    }
    sequences.offsets.push((sequences.items.length = end));
    return sequences.size;
  }
}

function withRoom(ids: Uint32Array, length: number): Uint32Array {
  if (ids.length >= length) return ids;
  const larger = new Uint32Array(length);
  larger.set(ids);
  return larger;
}
