import { Profile, type ProfileInput } from 'pprof-format';
import { isUserError, messageOf, UserError } from '@/lib/util/errors';
import { asBuffer } from './bytes';
import { walkFields, WIRE_BYTES, type MessageEnding } from './protobuf';

const FIELD = { sample: 2, location: 4, function: 5, string: 6 };

export type Text = (index: number | bigint) => string;

/**
 * pprof-format decodes what a profile has few of. What it has thousands of is only located here,
 * as a start and an end for each, and is read in place with no object for each.
 */
export interface ProfileOutline {
  bytes: Uint8Array;
  /** Without samples, locations, functions and strings. */
  profile: Profile;
  samples: number[];
  locations: number[];
  functions: number[];
  text: Text;
}

export function outlineOf(bytes: Uint8Array): ProfileOutline {
  const rest: ProfileInput = {};
  const [samples, locations, functions, strings]: number[][] = [[], [], [], []];
  const ending = decoding(() =>
    walkFields(bytes, (field, wireType, start, end) => {
      const isBytes = wireType === WIRE_BYTES;
      if (field === FIELD.sample) samples.push(start, end);
      else if (isBytes && field === FIELD.location) locations.push(start, end);
      else if (isBytes && field === FIELD.function) functions.push(start, end);
      else if (isBytes && field === FIELD.string) strings.push(start, end);
      else Profile.decodeValue(rest, field, bytes, start, end, wireType);
    }),
  );
  if (ending === 'truncated') {
    throw new UserError(
      'truncated',
      'The pprof profile is cut short: it ends in the middle of a record. Capture or copy it again.',
    );
  }
  if (ending === 'invalid') throw broken('it is not valid protobuf');
  const text = textReader(asBuffer(bytes), strings);
  return { bytes, profile: new Profile(rest), samples, locations, functions, text };
}

function textReader(bytes: Buffer, ranges: number[]): Text {
  const texts = new Array<string | undefined>(ranges.length / 2);
  // Text 0 is the empty one, even where there is no table.
  if (ranges.length === 0) texts.push('');
  return (index) => {
    const i = Number(index);
    if (i >= texts.length) throw broken('its string table is incomplete');
    return (texts[i] ??= bytes.toString('utf8', ranges[2 * i], ranges[2 * i + 1]));
  };
}

/** pprof-format gives a negative int64 as an unsigned one. */
export function signed(value: number | bigint): number {
  return typeof value === 'number' ? value : Number(BigInt.asIntN(64, value));
}

/** pprof-format throws plain errors at bytes that it cannot decode. */
export function decoding<T>(decode: () => T): T {
  try {
    return decode();
  } catch (error) {
    throw isUserError(error) ? error : broken(`it is not valid protobuf (${messageOf(error)})`);
  }
}

/** For a record within the profile. pprof-format would read one that is cut short. */
export function checkWhole({ ending }: { ending: MessageEnding }): void {
  if (ending !== 'whole') throw broken('it is not valid protobuf');
}

export function broken(cause: string): UserError {
  return new UserError(
    'corrupt',
    `The pprof profile is cut short or damaged: ${cause}. Capture or copy it again.`,
  );
}
