import { BlobReader, BlobWriter, type Blob } from '../encoding/blob';

/** The columns that say which snapshots a segment answers for. `times` ascend. */
export function answersFor(times: number[]): { count: number; times: Blob } {
  const writer = new BlobWriter();
  writer.unsigned(times.length);
  times.forEach((time, i) => writer.signed(time - (times[i - 1] ?? 0)));
  return { count: times.length, times: writer.finish() };
}

export function decodeTimes(blob: Uint8Array): number[] {
  const reader = new BlobReader(blob);
  let time = 0;
  return Array.from({ length: reader.unsigned() }, () => (time += reader.signed()));
}

export function splitIds(text: string | null): string[] {
  return text ? text.split(' ') : [];
}
