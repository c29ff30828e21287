import { StepsBuilder } from '@/lib/profile/series/steps';
import type { SnapshotSummary } from '@/lib/profile/series/summary';
import type { Blob } from '../encoding/blob';
import type { Dictionary } from '../encoding/dictionary';
import { encodeSteps } from '../encoding/steps';

/** Bounds the memory that one period takes, at about 25 bytes a step. */
const MOST_STEPS = 2_000_000;

/** Turns successive snapshots into the steps of their live samples. */
export class StepRecorder {
  private readonly levels = new StepsBuilder();
  private allocated?: StepsBuilder;
  /** By sample, in the order in which they were first live. */
  private readonly positions: number[] = [];
  private readonly lastLiveRows: number[] = [];
  /** By position: its sample, plus one. */
  private readonly samples: Uint32Array;
  private row = 0;

  constructor(private readonly dictionary: Dictionary) {
    this.samples = new Uint32Array(dictionary.size);
  }

  /** Takes the next snapshot. False when it has a negative level, or the steps are too many. */
  add(positions: Uint32Array, [levels, allocated]: Float64Array[]): boolean {
    const row = this.row++;
    if (allocated) this.allocated ??= new StepsBuilder();
    for (let i = 0; i < positions.length; i++) {
      if (levels[i] < 0) return false;
      if (levels[i] === 0) continue;
      const sample = (this.samples[positions[i]] ||= this.positions.push(positions[i])) - 1;
      this.lastLiveRows[sample] = row;
      this.levels.set(sample, row, levels[i]);
      this.allocated?.set(sample, row, allocated[i]);
    }
    for (let sample = 0; sample < this.positions.length; sample++) {
      if (this.lastLiveRows[sample] === row - 1) this.levels.set(sample, row, 0);
    }
    return this.levels.size + (this.allocated?.size ?? 0) <= MOST_STEPS;
  }

  /** Null where the size of a sample's objects follows from their count, which steps leave out. */
  encode({ totals }: SnapshotSummary): Blob | null {
    const { traits, sampleTraits } = this.dictionary.resolveAt(
      Uint32Array.from(this.positions),
      [],
    );
    if ('inuse_objects' in totals && sampleTraits.some((id) => !traits[id].objectBytes))
      return null;
    const ids = this.dictionary.ids();
    return encodeSteps(
      this.positions.map((position) => ids[position]),
      this.levels,
      this.allocated,
    );
  }
}
