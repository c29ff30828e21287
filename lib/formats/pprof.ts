import type { Profile } from 'pprof-format';
import { SnapshotBuilder } from '@/lib/profile/builder';
import type { Snapshot, SnapshotInfo } from '@/lib/profile/model';
import { baseName } from './addresses';
import type { Limits } from './limits';
import { deltaTypesOf, pprofKind } from './pprof-kind';
import { broken, outlineOf, signed, type Text } from './pprof-outline';
import { SampleReader } from './pprof-samples';

const SAMPLE_TYPE_FIELD = 1;

/** Reads an uncompressed profile.proto message. */
export function readPprof(
  bytes: Uint8Array,
  limits: Limits,
  fileName = '',
  warn: (message: string) => void = () => {},
): Snapshot {
  const outline = outlineOf(bytes);
  const { profile, text } = outline;
  if (profile.sampleType.length === 0) throw broken('it has no sample types');
  const sampleTypes = profile.sampleType.map(({ type, unit }) => ({
    type: text(type),
    unit: text(unit),
  }));
  const builder = new SnapshotBuilder(sampleTypes);
  const samples = new SampleReader(outline, builder, limits);
  samples.readAll();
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
