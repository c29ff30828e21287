import { Growable } from './growable';
import { Interner, SequenceInterner, StackInterner, traitsKey } from './intern';
import type { Frame, GoroutineList, SampleType, Snapshot, SnapshotInfo, Traits } from './model';

export const NO_TRAITS = 0;

export type NewSnapshotInfo = Pick<SnapshotInfo, 'kind' | 'format'> &
  Partial<Omit<SnapshotInfo, 'sampleTypes'>>;

/** Collects samples into a snapshot. Samples with the same stack and traits become one. */
export class SnapshotBuilder {
  readonly stacks = new StackInterner();
  private readonly traitSets = new Interner<Traits>(traitsKey);
  private readonly samples = new SequenceInterner();
  private readonly columns: Growable<Float64Array>[];
  private readonly pair = [0, 0];

  constructor(private readonly sampleTypes: SampleType[]) {
    this.columns = sampleTypes.map(() => new Growable(Float64Array));
    this.traitSets.id({});
  }

  frame(frame: Frame): number {
    return this.stacks.frames.id(frame);
  }

  /** `frameIds` is leaf first. It is copied, so a reader can reuse one array. */
  stack(frameIds: ArrayLike<number>, depth: number = frameIds.length): number {
    return this.stacks.sequences.id(frameIds, depth);
  }

  traits(traits: Traits): number {
    return this.traitSets.id(traits);
  }

  /** For a reader that tells these apart itself, and never passes their like to `traits`. */
  newTraits(traits: Traits): number {
    return this.traitSets.values.push(traits) - 1;
  }

  /** Returns the index of the sample that took the values. */
  add(stack: number, values: ArrayLike<number>, traits: number = NO_TRAITS): number {
    this.pair[0] = stack;
    this.pair[1] = traits;
    const sample = this.samples.id(this.pair);
    for (let type = 0; type < this.columns.length; type++) {
      const column = this.columns[type];
      if (sample === column.length) column.push(values[type]);
      else column.items[sample] += values[type];
    }
    return sample;
  }

  build(info: NewSnapshotInfo, goroutines?: GoroutineList): Snapshot {
    const pairs = this.samples.items.items;
    const sampleStacks = new Uint32Array(this.samples.size);
    const sampleTraits = new Uint32Array(this.samples.size);
    for (let sample = 0; sample < sampleStacks.length; sample++) {
      sampleStacks[sample] = pairs[2 * sample];
      sampleTraits[sample] = pairs[2 * sample + 1];
    }
    return {
      capturedAt: null,
      metrics: {},
      ...info,
      sampleTypes: this.sampleTypes,
      stacks: this.stacks.table(),
      traits: this.traitSets.values,
      sampleStacks,
      sampleTraits,
      values: this.columns.map((column) => column.view()),
      ...(goroutines && { goroutines }),
    };
  }
}
