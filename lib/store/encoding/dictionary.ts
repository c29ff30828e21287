import { UserError } from '@/lib/util/errors';
import { Growable } from '@/lib/profile/growable';
import { Interner, SequenceInterner, StackInterner, traitsKey } from '@/lib/profile/intern';
import type { Snapshot, StackTable, Traits } from '@/lib/profile/model';
import { BlobReader, BlobWriter, type Blob } from './blob';
import { inIdOrder, nonZeroSamples, type OrderedSamples, type Samples } from './samples';

/** A set of traits, with its texts and its place in an index. */
const TRAITS_BYTES = 600;

type StoredFrame = [name: string, file: string, line: number];
export type SampleData = Pick<
  Snapshot,
  'stacks' | 'traits' | 'sampleStacks' | 'sampleTraits' | 'values'
>;

/**
 * A service's frames, stacks and traits, each held once. An entry is a stack with traits.
 * Snapshots refer to entries by id, and an id is never given out twice. All else is numbered by
 * position, which holds until the dictionary is rewritten under a new epoch.
 */
export class Dictionary {
  /** How many stored chunks this copy includes. */
  chunks = 0;
  private readonly stacks = new StackInterner();
  private readonly traits = new Interner<Traits>(traitsKey);
  private readonly entries = new SequenceInterner();
  private readonly entryIds = new Growable(Float64Array);
  private nextId = 0;
  private stored = { frames: 0, traits: 0, stacks: 0, entries: 0 };
  private cachedTable?: StackTable;

  constructor(readonly epoch: number) {
    this.traits.id({});
  }

  get size(): number {
    return this.entries.size;
  }

  /** An estimate, for bounding the cache. */
  get byteSize(): number {
    const objects = this.stacks.frames.byteSize + this.traits.values.length * TRAITS_BYTES;
    const arrays = this.stacks.sequences.byteSize + this.entries.byteSize;
    return objects + arrays + this.entryIds.items.byteLength;
  }

  /** Adds what is new in the snapshot. */
  intern(snapshot: SampleData): OrderedSamples {
    const idOf = this.identifier(snapshot);
    const kept = nonZeroSamples(snapshot.values, snapshot.sampleStacks.length);
    const ids = new Float64Array(kept.length);
    for (let i = 0; i < kept.length; i++) ids[i] = idOf(kept[i]);
    return inIdOrder(ids, kept, snapshot.values);
  }

  /** Returns a function from a sample to its entry's id, which adds the entry if it is new. */
  identifier({
    stacks,
    traits,
    sampleStacks,
    sampleTraits,
  }: SampleData): (sample: number) => number {
    const entryOf = this.importer(stacks, traits);
    return (sample) => {
      const entry = entryOf(sampleStacks[sample], sampleTraits[sample]);
      if (entry === this.entryIds.length) this.entryIds.push(this.nextId++);
      return this.entryIds.items[entry];
    };
  }

  resolve({ ids, values }: Samples): SampleData {
    return this.resolveAt(this.positionsOf(ids), values);
  }

  resolveAt(positions: Uint32Array, values: Float64Array[]): SampleData {
    const pairs = this.entries.items.items;
    const sampleStacks = new Uint32Array(positions.length);
    const sampleTraits = new Uint32Array(positions.length);
    for (let i = 0; i < positions.length; i++) {
      sampleStacks[i] = pairs[2 * positions[i]];
      sampleTraits[i] = pairs[2 * positions[i] + 1];
    }
    return { stacks: this.table(), traits: this.traits.values, sampleStacks, sampleTraits, values };
  }

  positionsOf(ids: Float64Array): Uint32Array {
    const positions = this.findPositions(ids);
    if (positions) return positions;
    throw new UserError('gone', 'A snapshot was removed while it was being read. Try again.');
  }

  /**
   * `ids` ascend. An entry's position is at most its id, and equals it until entries are removed.
   * Undefined when one of them is not here.
   */
  findPositions(ids: Float64Array): Uint32Array | undefined {
    const known = this.entryIds.items;
    const last = ids[ids.length - 1];
    if (last < this.size && known[last] === last) return new Uint32Array(ids);
    const positions = new Uint32Array(ids.length);
    for (let i = 0, low = 0; i < ids.length; i++) {
      let high = Math.min(this.size - 1, low + ids[i] - known[low]);
      if (known[high] === ids[i]) low = high;
      while (low < high) {
        const middle = (low + high) >>> 1;
        if (known[middle] < ids[i]) low = middle + 1;
        else high = middle;
      }
      if (low >= this.size || known[low] !== ids[i]) return undefined;
      positions[i] = low;
    }
    return positions;
  }

  /** By position. */
  ids(): Float64Array {
    return this.entryIds.view();
  }

  idAt(position: number): number {
    return this.entryIds.items[position];
  }

  /** A copy, under the next epoch, with only these entries. */
  retaining(ids: ReadonlySet<number>): Dictionary {
    const copy = new Dictionary(this.epoch + 1);
    const entryOf = copy.importer(this.table(), this.traits.values);
    const pairs = this.entries.items.items;
    for (let position = 0; position < this.size; position++) {
      if (!ids.has(this.idAt(position))) continue;
      entryOf(pairs[2 * position], pairs[2 * position + 1]);
      copy.entryIds.push(this.idAt(position));
    }
    copy.nextId = this.nextId;
    return copy;
  }

  get hasUnstoredEntries(): boolean {
    return this.size > this.stored.entries;
  }

  /** Encodes what was added since the last chunk. If it is not stored, discard this copy. */
  takeChunk(): Blob {
    const { stored } = this;
    const table = this.table();
    const writer = new BlobWriter();
    writer.unsigned(this.nextId);
    const frames = table.frames.slice(stored.frames);
    writer.json(frames.map((frame): StoredFrame => [frame.function, frame.file, frame.line]));
    writer.json(this.traits.values.slice(stored.traits));
    const { offsets, frameIds } = table;
    writer.unsigned(offsets.length - 1 - stored.stacks);
    for (let i = stored.stacks + 1; i < offsets.length; i++) {
      writer.unsigned(offsets[i] - offsets[i - 1]);
    }
    for (let i = offsets[stored.stacks]; i < frameIds.length; i++) writer.unsigned(frameIds[i]);
    writer.unsigned(this.size - stored.entries);
    const pairs = this.entries.items.items;
    for (let entry = stored.entries, id = 0, stack = 0; entry < this.size; entry++) {
      writer.unsigned(this.idAt(entry) - id);
      writer.signed(pairs[2 * entry] - stack);
      writer.unsigned(pairs[2 * entry + 1]);
      id = this.idAt(entry);
      stack = pairs[2 * entry];
    }
    this.markStored();
    return writer.finish();
  }

  addChunk(blob: Uint8Array): void {
    const reader = new BlobReader(blob);
    this.nextId = reader.unsigned();
    const frames = reader.json<StoredFrame[]>();
    // Taking each apart by a pattern is several times slower before this code is compiled.
    for (let i = 0; i < frames.length; i++) {
      const frame = frames[i];
      this.stacks.frames.append({ function: frame[0], file: frame[1], line: frame[2] });
    }
    for (const traits of reader.json<Traits[]>()) this.traits.id(traits);
    this.readStacks(reader);
    this.readEntries(reader);
    this.markStored();
  }

  private readStacks(reader: BlobReader): void {
    const { offsets, items } = this.stacks.sequences;
    const ends = offsets.extend(reader.unsigned());
    reader.indexesInto(ends);
    let end = items.length;
    for (let i = 0; i < ends.length; i++) ends[i] = end += ends[i];
    reader.indexesInto(items.extend(end - items.length));
  }

  private readEntries(reader: BlobReader): void {
    const ids = this.entryIds.extend(reader.unsigned());
    const start = this.entries.items.length;
    const ends = this.entries.offsets.extend(ids.length);
    const pairs = this.entries.items.extend(2 * ids.length);
    for (let i = 0, id = 0, stack = 0; i < ids.length; i++) {
      ids[i] = id += reader.unsigned();
      pairs[2 * i] = stack += reader.signed();
      pairs[2 * i + 1] = reader.unsigned();
      ends[i] = start + 2 * (i + 1);
    }
  }

  private markStored(): void {
    this.chunks++;
    this.stored = {
      frames: this.stacks.frames.values.length,
      traits: this.traits.values.length,
      stacks: this.stacks.sequences.size,
      entries: this.size,
    };
  }

  /** The same object until stacks are added, so that callers can cache work by it. */
  private table(): StackTable {
    if (this.cachedTable?.offsets.length !== this.stacks.sequences.offsets.length) {
      this.cachedTable = this.stacks.table();
    }
    return this.cachedTable;
  }

  private importer(
    stacks: StackTable,
    traits: readonly Traits[],
  ): (stack: number, traits: number) => number {
    const stackOf = this.stacks.importer(stacks);
    const localTraits = new Int32Array(traits.length).fill(-1);
    const pair = [0, 0];
    return (stack, index) => {
      if (localTraits[index] < 0) localTraits[index] = this.traits.id(traits[index]);
      pair[0] = stackOf(stack);
      pair[1] = localTraits[index];
      return this.entries.id(pair);
    };
  }
}
