import { constants } from 'node:zlib';
import { valueAt, type StackSteps, type StepsBuilder } from '@/lib/profile/series/steps';
import { BlobReader, BlobWriter, joinBlobs, splitBlobs, type Blob } from './blob';

/** A verdict reads the counters of only a few samples, so they are packed in parts of this many. */
const SAMPLES_A_PART = 32;

export interface DecodedSteps {
  /** The dictionary's id of each sample. They ascend. */
  ids: Float64Array;
  levels: StackSteps;
  allocatedAt?: (sample: number, row: number) => number;
  byteSize: number;
}

/** `ids` gives each sample of the builders its id. */
export function encodeSteps(ids: number[], levels: StepsBuilder, allocated?: StepsBuilder): Blob {
  const order = [...ids.keys()].sort((a, b) => ids[a] - ids[b]);
  const writer = new BlobWriter();
  writer.unsigned(ids.length);
  order.forEach((sample, i) => writer.unsigned(ids[sample] - (i > 0 ? ids[order[i - 1]] : 0)));
  const parts = [writer.finish(), pack(levels.build(order))];
  for (let first = 0; allocated && first < order.length; first += SAMPLES_A_PART) {
    parts.push(pack(allocated.build(order.slice(first, first + SAMPLES_A_PART))));
  }
  return joinBlobs(parts);
}

export function decodeSteps(blob: Uint8Array): DecodedSteps {
  const [idPart, levelPart, ...counterParts] = splitBlobs(blob);
  const reader = new BlobReader(idPart);
  const ids = new Float64Array(reader.unsigned());
  reader.sumsInto(ids);
  const levels = unpack(levelPart);
  const byteSize = blob.length + 12 * (ids.length + levels.rows.length);
  if (counterParts.length === 0) return { ids, levels, byteSize };
  let open: { part: number; steps: StackSteps } | undefined;
  const allocatedAt = (sample: number, row: number): number => {
    const part = Math.floor(sample / SAMPLES_A_PART);
    if (open?.part !== part) open = { part, steps: unpack(counterParts[part]) };
    return valueAt(open.steps, sample % SAMPLES_A_PART, row);
  };
  return { ids, levels, allocatedAt, byteSize };
}

/**
 * A sampled heap moves by whole samples, give or take a rounding. So a change is written as a
 * multiple of the sample's smallest change and a remainder, which are both tiny.
 */
function pack({ offsets, rows, values }: StackSteps): Blob {
  const count = offsets.length - 1;
  const units = new Float64Array(count);
  const [multiples, remainders] = [new Float64Array(rows.length), new Float64Array(rows.length)];
  for (let sample = 0; sample < count; sample++) {
    const [first, end] = [offsets[sample], offsets[sample + 1]];
    const changeAt = (i: number): number => values[i] - (i > first ? values[i - 1] : 0);
    let unit = first < end ? Infinity : 0;
    for (let i = first; i < end; i++) unit = Math.min(unit, Math.abs(changeAt(i)));
    units[sample] = unit;
    for (let i = first; i < end; i++) {
      multiples[i] = Math.round(changeAt(i) / unit);
      remainders[i] = changeAt(i) - multiples[i] * unit;
    }
  }
  const writer = new BlobWriter();
  writer.unsigned(count);
  for (let sample = 0; sample < count; sample++) {
    writer.unsigned(offsets[sample + 1] - offsets[sample]);
  }
  for (let sample = 0; sample < count; sample++) {
    for (let i = offsets[sample], row = 0; i < offsets[sample + 1]; row = rows[i++]) {
      writer.unsigned(rows[i] - row);
    }
  }
  for (const column of [units, multiples, remainders]) {
    for (let i = 0; i < column.length; i++) writer.signed(column[i]);
  }
  // Small random numbers have no longer repeats that are worth a search.
  return writer.finish({ strategy: constants.Z_RLE });
}

function unpack(blob: Uint8Array): StackSteps {
  const reader = new BlobReader(blob);
  const count = reader.unsigned();
  const offsets = new Uint32Array(count + 1);
  reader.indexesInto(offsets.subarray(1));
  for (let sample = 0; sample < count; sample++) offsets[sample + 1] += offsets[sample];
  const rows = new Uint32Array(offsets[count]);
  reader.indexesInto(rows);
  const units = new Float64Array(count);
  const [values, remainders] = [new Float64Array(rows.length), new Float64Array(rows.length)];
  for (const column of [units, values, remainders]) reader.signedInto(column);
  for (let sample = 0; sample < count; sample++) {
    for (let i = offsets[sample], row = 0, value = 0; i < offsets[sample + 1]; i++) {
      rows[i] = row += rows[i];
      values[i] = value += values[i] * units[sample] + remainders[i];
    }
  }
  return { offsets, rows, values };
}
