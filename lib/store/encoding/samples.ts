import type { GoroutineList } from '@/lib/profile/model';
import { BlobReader, BlobWriter, type Blob } from './blob';

/** Values by dictionary entry. Ids ascend, and an entry whose values are all zero is absent. */
export interface Samples {
  ids: Float64Array;
  values: Float64Array[];
}

export interface OrderedSamples {
  samples: Samples;
  /** `order[i]` is the snapshot's sample that became position `i`. */
  order: Uint32Array;
}

export function isZero(values: Float64Array[], sample: number): boolean {
  for (let type = 0; type < values.length; type++) if (values[type][sample] !== 0) return false;
  return true;
}

export function pick(column: Float64Array, indexes: Uint32Array): Float64Array {
  const picked = new Float64Array(indexes.length);
  for (let i = 0; i < indexes.length; i++) picked[i] = column[indexes[i]];
  return picked;
}

export function nonZeroSamples(values: Float64Array[], count: number): Uint32Array {
  const kept = new Uint32Array(count);
  let length = 0;
  for (let i = 0; i < count; i++) if (!isZero(values, i)) kept[length++] = i;
  return kept.subarray(0, length);
}

/** `ids[i]` is the entry of sample `kept[i]`. */
export function inIdOrder(
  ids: Float64Array,
  kept: Uint32Array,
  values: Float64Array[],
): OrderedSamples {
  const places: number[] = [];
  for (let i = 0; i < ids.length; i++) places.push(i);
  // A plain array's sort is quick on runs that are in order, as a process's samples mostly are.
  const sorted = new Uint32Array(places.sort((a, b) => ids[a] - ids[b]));
  const order = sorted.map((place) => kept[place]);
  const inOrder = values.map((column) => pick(column, order));
  return { samples: { ids: pick(ids, sorted), values: inOrder }, order };
}

export function encodeSamples({ ids, values }: Samples): Blob {
  const writer = new BlobWriter();
  writer.unsigned(ids.length);
  writer.unsigned(values.length);
  for (let i = 0; i < ids.length; i++) writer.unsigned(ids[i] - (i > 0 ? ids[i - 1] : 0));
  for (const column of values) for (let i = 0; i < column.length; i++) writer.signed(column[i]);
  return writer.finish();
}

/** With `columns`, which ascend, `values` holds only those. */
export function decodeSamples(blob: Uint8Array, columns?: number[]): Samples {
  const reader = new BlobReader(blob);
  const [count, stored] = [reader.unsigned(), reader.unsigned()];
  const wanted = columns ?? Array.from({ length: stored }, (_, column) => column);
  const [ids, ...values] = newColumns(1 + wanted.length, count);
  reader.sumsInto(ids);
  wanted.forEach((column, i) => {
    reader.skip(count * (column - (i > 0 ? wanted[i - 1] + 1 : 0)));
    reader.signedInto(values[i]);
  });
  return { ids, values };
}

/** They share one buffer, since making a buffer costs more than filling a small one. */
function newColumns(count: number, length: number): Float64Array[] {
  const all = new Float64Array(count * length);
  return Array.from({ length: count }, (_, i) => all.subarray(i * length, (i + 1) * length));
}

/** `left + sign * right`. Both have the same sample types. */
export function combineSamples(left: Samples, right: Samples, sign: 1 | -1): Samples {
  const { ids, leftAt, rightAt } = unite(left.ids, right.ids);
  const values = left.values.map((own, type) => {
    const other = right.values[type];
    const sum = new Float64Array(ids.length);
    if (own.length === ids.length) sum.set(own);
    else for (let l = 0; l < own.length; l++) sum[leftAt[l]] = own[l];
    for (let r = 0; r < other.length; r++) sum[rightAt[r]] += sign * other[r];
    return sum;
  });
  return withoutZeros({ ids, values });
}

/** The union of two ascending lists, and where the items of each are in it. */
function unite(
  left: Float64Array,
  right: Float64Array,
): { ids: Float64Array; leftAt: Uint32Array; rightAt: Uint32Array } {
  const ids = new Float64Array(left.length + right.length);
  const leftAt = new Uint32Array(left.length);
  const rightAt = new Uint32Array(right.length);
  let count = 0;
  for (let l = 0, r = 0; l < left.length || r < right.length; count++) {
    const leftId = l < left.length ? left[l] : Infinity;
    const rightId = r < right.length ? right[r] : Infinity;
    if (leftId <= rightId) leftAt[l++] = count;
    if (rightId <= leftId) rightAt[r++] = count;
    ids[count] = leftId < rightId ? leftId : rightId;
  }
  return { ids: ids.subarray(0, count), leftAt, rightAt };
}

/** Adds `weight * values[i]` to `sum[at[i]]`. */
export function addAt(sum: Float64Array, at: Uint32Array, values: Float64Array, weight = 1): void {
  for (let i = 0; i < at.length; i++) sum[at[i]] += weight * values[i];
}

export function withoutZeros({ ids, values }: Samples): Samples {
  const kept = nonZeroSamples(values, ids.length);
  if (kept.length === ids.length) return { ids, values };
  const keep = (column: Float64Array): Float64Array => pick(column, kept);
  return { ids: keep(ids), values: values.map(keep) };
}

/** Whether differences between such samples are free of rounding. */
export function subtractsExactly({ values }: Samples): boolean {
  for (const column of values) {
    for (let i = 0; i < column.length; i++) if (!(Math.abs(column[i]) < 2 ** 52)) return false;
  }
  return true;
}

export function encodeGoroutines({ ids, parentIds, waitMinutes, samples }: GoroutineList): Blob {
  const writer = new BlobWriter();
  writer.unsigned(ids.length);
  for (let i = 0; i < ids.length; i++) writer.signed(ids[i] - (i > 0 ? ids[i - 1] : 0));
  for (const column of [parentIds, waitMinutes, samples]) {
    for (const value of column) writer.unsigned(value);
  }
  return writer.finish();
}

export function encodeDetail(detail: unknown): Blob {
  const writer = new BlobWriter();
  writer.json(detail);
  return writer.finish();
}

export function decodeDetail(blob: Uint8Array): unknown {
  return new BlobReader(blob).json();
}

export function decodeGoroutines(blob: Uint8Array): GoroutineList {
  const reader = new BlobReader(blob);
  const count = reader.unsigned();
  let id = 0;
  return {
    ids: new Float64Array(count).map(() => (id += reader.signed())),
    parentIds: new Float64Array(count).map(() => reader.unsigned()),
    waitMinutes: new Uint32Array(count).map(() => reader.unsigned()),
    samples: new Uint32Array(count).map(() => reader.unsigned()),
  };
}
