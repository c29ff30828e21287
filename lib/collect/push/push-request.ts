import { z } from 'zod';
import { UserError } from '@/lib/util/errors';
import { asBuffer } from '@/lib/formats/bytes';
import { walkFields, WIRE_BYTES } from '@/lib/formats/protobuf';
import type { PushLabels } from './labels';

/** One `RawProfileSeries` of push.v1's `PushRequest`. */
export interface PushedSeries {
  labels: PushLabels;
  profiles: Uint8Array[];
}

function notARequest(encoding: string): UserError {
  return new UserError('bad_request', `The body is not a push.v1.PushRequest in ${encoding}.`);
}

/** Each value of one field that holds a message, a string or bytes. */
function fieldValues(message: Uint8Array, number: number): Uint8Array[] {
  const values: Uint8Array[] = [];
  const ending = walkFields(message, (field, wireType, start, end) => {
    if (field === number && wireType === WIRE_BYTES) values.push(message.subarray(start, end));
  });
  if (ending !== 'whole') throw notARequest('protobuf');
  return values;
}

function fieldValue(message: Uint8Array, number: number): Buffer {
  return asBuffer(fieldValues(message, number).at(-1) ?? new Uint8Array());
}

/** Field 1 is `series`; within it 1 is `labels` (name, value) and 2 `samples` (raw_profile, ID). */
export function decodeProtobufRequest(body: Uint8Array): PushedSeries[] {
  return fieldValues(body, 1).map((series) => ({
    labels: Object.fromEntries(
      fieldValues(series, 1).map((pair) => [1, 2].map((n) => fieldValue(pair, n).toString())),
    ) as PushLabels,
    profiles: fieldValues(series, 2).map((sample) => fieldValue(sample, 1)),
  }));
}

/** Protobuf's JSON form leaves out what is empty, and takes a field's name in either style. */
const text = z.string().nullish();
const jsonRequest = z.object({
  series: z
    .array(
      z.object({
        labels: z.array(z.object({ name: text, value: text })).nullish(),
        samples: z.array(z.object({ rawProfile: text, raw_profile: text })).nullish(),
      }),
    )
    .nullish(),
});

export function decodeJsonRequest(body: Uint8Array): PushedSeries[] {
  try {
    const { series } = jsonRequest.parse(JSON.parse(asBuffer(body).toString()));
    return (series ?? []).map(({ labels, samples }) => ({
      labels: Object.fromEntries((labels ?? []).map(({ name, value }) => [name, value ?? ''])),
      profiles: (samples ?? []).map((one) =>
        Buffer.from(one.rawProfile ?? one.raw_profile ?? '', 'base64'),
      ),
    }));
  } catch {
    throw notARequest('JSON');
  }
}
