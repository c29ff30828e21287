import { gzipSync } from 'node:zlib';
import { Profile, StringTable } from 'pprof-format';
import type { FunctionInput, LabelInput, LocationInput, SampleInput } from 'pprof-format';
import { Interner } from './intern';
import { KIND_INFO } from './kinds';
import { stackFrameIds, type Frame, type SampleType, type Snapshot, type Traits } from './model';

const MAPPING_ID = 1;

/** A gzipped profile.proto. Values are rounded, since an average over a range need not be whole. */
export function encodePprof(snapshot: Snapshot): Uint8Array<ArrayBuffer> {
  const stringTable = new StringTable();
  const text = (value = ''): number => stringTable.dedup(value);
  const valueType = ({ type, unit }: SampleType): { type: number; unit: number } => ({
    type: text(type),
    unit: text(unit),
  });
  const { samples, frames } = encodeSamples(snapshot, text);
  const { capturedAt, period, durationMs = 0 } = snapshot;
  const profile = new Profile({
    sampleType: snapshot.sampleTypes.map(valueType),
    sample: samples,
    ...encodeFrames(frames, text),
    // Saying that the mapping has symbols stops pprof from looking for the binary.
    mapping: [
      {
        id: MAPPING_ID,
        filename: text(snapshot.program),
        buildId: text(snapshot.buildId),
        hasFunctions: true,
        hasFilenames: true,
        hasLineNumbers: true,
      },
    ],
    timeNanos: BigInt(Math.round(capturedAt ?? 0)) * 1_000_000n,
    durationNanos: int64(durationMs * 1e6),
    // pprof compares two profiles only if their period types agree, so a dump gets Go's.
    periodType: valueType(period ?? impliedPeriod(snapshot)),
    period: int64(period?.value ?? 1),
    defaultSampleType: text(snapshot.defaultType),
    stringTable,
  });
  return gzipSync(profile.encode());
}

function impliedPeriod({ sampleTypes, kind }: Snapshot): SampleType {
  if (KIND_INFO[kind].sampledBy === 'space') return { type: 'space', unit: 'bytes' };
  // Its sample types are a heap's, so this is what tells the two apart when it is read again.
  if (kind === 'holders') return { type: kind, unit: 'bytes' };
  return sampleTypes[0] ?? { type: '', unit: '' };
}

function int64(value: number): number | bigint {
  const whole = Math.round(value);
  return whole >= 0 && whole < 2 ** 31 ? whole : BigInt.asUintN(64, BigInt(whole));
}

type Text = (value?: string) => number;

/** A frame's location id is its place in `frames` plus one. Unused frames are left out. */
function encodeSamples(
  snapshot: Snapshot,
  text: Text,
): { samples: SampleInput[]; frames: Frame[] } {
  const { stacks, sampleStacks, sampleTraits, traits, values } = snapshot;
  const frames: Frame[] = [];
  const locationIds = new Uint32Array(stacks.frames.length);
  const labels: LabelInput[][] = [];
  const samples = Array.from(sampleStacks, (stack, sample) => ({
    locationId: Array.from(
      stackFrameIds(stacks, stack),
      (frame) => (locationIds[frame] ||= frames.push(stacks.frames[frame])),
    ),
    value: values.map((column) => int64(column[sample])),
    label: (labels[sampleTraits[sample]] ??= encodeTraits(traits[sampleTraits[sample]], text)),
  }));
  return { samples, frames };
}

function encodeTraits({ labels, objectBytes, state, creator }: Traits, text: Text): LabelInput[] {
  const named = {
    ...(state && { state }),
    ...(creator && { created_by: creator.function }),
    ...labels,
  };
  return [
    ...Object.entries(named).map(([key, value]) => ({ key: text(key), str: text(value) })),
    ...(objectBytes ? [{ key: text('bytes'), num: int64(objectBytes) }] : []),
  ];
}

function encodeFrames(
  frames: Frame[],
  text: Text,
): { location: LocationInput[]; function: FunctionInput[] } {
  const functions = new Interner<Frame>((frame) => `${frame.function}\0${frame.file}`);
  const location = frames.map((frame, index) => ({
    id: index + 1,
    mappingId: MAPPING_ID,
    line: [{ functionId: functions.id(frame) + 1, line: int64(frame.line) }],
  }));
  return {
    location,
    function: functions.values.map((frame, index) => ({
      id: index + 1,
      name: text(frame.function),
      systemName: text(frame.function),
      filename: text(frame.file),
    })),
  };
}
