import type { Snapshot } from '../model';

/**
 * The values of many samples over a row of snapshots, held only where they change. For each `i`
 * from `offsets[s]` up to `offsets[s + 1]`, sample `s` holds `values[i]` from snapshot `rows[i]` on.
 * Before its first step it holds nothing.
 */
export interface StackSteps {
  offsets: Uint32Array;
  rows: Uint32Array;
  values: Float64Array;
}

/** Successive snapshots of one instance and kind, with only the samples that were ever live. */
export interface SteppedSeries extends Pick<
  Snapshot,
  'kind' | 'stacks' | 'traits' | 'sampleStacks' | 'sampleTraits'
> {
  rowCount: number;
  /** Bytes or goroutines. None is negative. */
  levels: StackSteps;
  /** Heaps only: the bytes that a sample has allocated. It holds at rows where the sample is live. */
  allocatedAt?: (sample: number, row: number) => number;
  /** The memory that `levels` and `allocatedAt` hold. */
  byteSize: number;
}

export function valueAt(
  { offsets, rows, values }: StackSteps,
  sample: number,
  row: number,
): number {
  let low = offsets[sample];
  let high = offsets[sample + 1];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (rows[middle] <= row) low = middle + 1;
    else high = middle;
  }
  return low > offsets[sample] ? values[low - 1] : 0;
}

/** Collects steps in the order of time, and gives them by sample. */
export class StepsBuilder {
  /** How many steps it holds. */
  size = 0;
  private readonly held: number[] = [];
  /** By sample: the row and the value of each step. */
  private readonly steps: number[][] = [];

  /** A sample's rows ascend. */
  set(sample: number, row: number, value: number): void {
    while (this.held.length <= sample) {
      this.held.push(0);
      this.steps.push([]);
    }
    if (this.held[sample] === value) return;
    this.size++;
    this.held[sample] = value;
    this.steps[sample].push(row, value);
  }

  /** The steps of these samples, in this order. */
  build(samples: number[]): StackSteps {
    const offsets = new Uint32Array(samples.length + 1);
    const lists = samples.map((sample) => this.steps[sample] ?? []);
    lists.forEach((list, i) => (offsets[i + 1] = offsets[i] + list.length / 2));
    const rows = new Uint32Array(offsets[samples.length]);
    const values = new Float64Array(rows.length);
    lists.forEach((list, i) => {
      for (let from = 0, to = offsets[i]; from < list.length; from += 2, to++) {
        rows[to] = list[from];
        values[to] = list[from + 1];
      }
    });
    return { offsets, rows, values };
  }
}
