import { Profile, type ProfileInput } from 'pprof-format';
import { isUserError, messageOf, UserError } from '@/lib/util/errors';
import { SnapshotBuilder } from '@/lib/profile/builder';
import type { Snapshot, SnapshotInfo } from '@/lib/profile/model';
import { baseName } from './addresses';
import type { Limits } from './limits';
import { deltaTypesOf, pprofKind } from './pprof-kind';
import { broken, SampleReader, signed, type Text } from './pprof-samples';
import { walkFields } from './protobuf';

const SAMPLE_TYPE_FIELD = 1;
const SAMPLE_FIELD = 2;

/** Reads an uncompressed profile.proto message. */
export function readPprof(
  bytes: Uint8Array,
  limits: Limits,
  fileName = '',
  warn: (message: string) => void = () => {},
): Snapshot {
  const { profile, sampleRanges } = decoding(() => decodeTables(bytes));
  const { strings } = profile.stringTable;
  if (profile.sampleType.length === 0) throw broken('it has no sample types');
  const text: Text = (index) => {
    const value = strings[Number(index)];
    if (value === undefined) throw broken('its string table is incomplete');
    return value;
  };
  const sampleTypes = profile.sampleType.map(({ type, unit }) => ({
    type: text(type),
    unit: text(unit),
  }));
  const builder = new SnapshotBuilder(sampleTypes);
  const samples = new SampleReader(profile, text, builder, limits);
  decoding(() => samples.readAll(bytes, sampleRanges));
  if (samples.stackless.some((value) => value !== 0)) {
    const amounts = sampleTypes.map(({ type }, column) => `${type} ${samples.stackless[column]}`);
    warn(`Samples with no stack were left out (${amounts.join(', ')}).`);
  }
  const snapshot = builder.build({ kind: 'other', format: 'pprof', ...infoOf(profile, text) });
  snapshot.kind = pprofKind(snapshot, fileName);
  const deltaTypes = deltaTypesOf(snapshot, bytes[0] >> 3 === SAMPLE_TYPE_FIELD);
  if (deltaTypes?.some((type) => /^(?:inuse_|goroutine)/.test(type))) {
    const seconds = Math.round((snapshot.durationMs ?? 0) / 1000);
    warn(
      `This profile holds the change over ${seconds} s (as from ?seconds=N), not the amounts in use.`,
    );
  }
  return deltaTypes ? { ...snapshot, deltaTypes } : snapshot;
}

/** pprof-format throws plain errors at bytes that it cannot decode. */
function decoding<T>(decode: () => T): T {
  try {
    return decode();
  } catch (error) {
    throw isUserError(error) ? error : broken(`it is not valid protobuf (${messageOf(error)})`);
  }
}

function infoOf(profile: Profile, text: Text): Partial<SnapshotInfo> {
  const { periodType, period, timeNanos, durationNanos, mapping } = profile;
  return {
    capturedAt:
      signed(timeNanos) > 0 ? Number(BigInt.asIntN(64, BigInt(timeNanos)) / 1_000_000n) : null,
    defaultType: text(profile.defaultSampleType) || undefined,
    period: periodType && {
      type: text(periodType.type),
      unit: text(periodType.unit),
      value: signed(period),
    },
    durationMs: signed(durationNanos) / 1e6 || undefined,
    program: (mapping[0] && baseName(text(mapping[0].filename))) || undefined,
    buildId: (mapping[0] && text(mapping[0].buildId)) || undefined,
  };
}

/** Samples are only located here and decoded one at a time later, so none outlives its turn. */
function decodeTables(bytes: Uint8Array): { profile: Profile; sampleRanges: number[] } {
  const tables: ProfileInput = {};
  const sampleRanges: number[] = [];
  const ending = walkFields(bytes, (field, wireType, start, end) => {
    if (field === SAMPLE_FIELD) sampleRanges.push(start, end);
    else Profile.decodeValue(tables, field, bytes, start, end, wireType);
  });
  if (ending === 'truncated') {
    throw new UserError(
      'truncated',
      'The pprof profile is cut short: it ends in the middle of a record. Capture or copy it again.',
    );
  }
  if (ending === 'invalid') throw broken('it is not valid protobuf');
  return { profile: new Profile(tables), sampleRanges };
}
