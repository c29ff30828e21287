import { Sample, type Label, type Location, type Profile } from 'pprof-format';
import { UserError } from '@/lib/util/errors';
import { NO_TRAITS, type SnapshotBuilder } from '@/lib/profile/builder';
import type { Frame, Traits } from '@/lib/profile/model';
import { addressFrame } from './addresses';
import { checkDepth, limitError, type Limits } from './limits';

type Numeric = number | bigint;
export type Text = (index: Numeric) => string;

/** Room for a sample's values and labels, beside ten bytes for each frame. */
const SAMPLE_OVERHEAD_BYTES = 1024 * 1024;

/** pprof-format gives a negative int64 as an unsigned one. */
export function signed(value: Numeric): number {
  return typeof value === 'number' ? value : Number(BigInt.asIntN(64, value));
}

export function broken(cause: string): UserError {
  return new UserError(
    'corrupt',
    `The pprof profile is cut short or damaged: ${cause}. Capture or copy it again.`,
  );
}

/** Decodes samples one at a time into a builder. */
export class SampleReader {
  /** The sums of the samples that were left out for having no stack. */
  readonly stackless: Float64Array;
  /** A goroutine that has not started yet has no stack, and is a goroutine all the same. */
  private readonly keepsStackless: boolean;
  private readonly locations: Map<Numeric, number[]>;
  /** Most writers number locations from 1, and an array is much quicker than a map. */
  private readonly numbered: (number[] | undefined)[];
  private readonly traitsOf: (labels: Label[]) => number;
  private readonly frameIds: number[] = [];
  private readonly values: Float64Array;

  constructor(
    profile: Profile,
    text: Text,
    private readonly builder: SnapshotBuilder,
    private readonly limits: Limits,
  ) {
    this.keepsStackless = profile.sampleType.some(({ type }) =>
      /^goroutine(?:s|leak)?$/.test(text(type)),
    );
    this.locations = internLocations(profile, text, builder);
    this.numbered = Array.from({ length: this.locations.size + 1 }, (_, id) =>
      this.locations.get(id),
    );
    this.traitsOf = traitsReader(text, builder);
    this.values = new Float64Array(profile.sampleType.length);
    this.stackless = this.values.slice();
  }

  /** `ranges` holds the start and end of each sample. */
  readAll(bytes: Uint8Array, ranges: number[]): void {
    const { limits } = this;
    const storedFrames = this.builder.stacks.sequences.items;
    // A frame takes about two bytes of its sample. Growing step by step would copy them all twice.
    let sampleBytes = 0;
    for (let i = 0; i < ranges.length; i += 2) sampleBytes += ranges[i + 1] - ranges[i];
    storedFrames.reserve(sampleBytes >>> 1);
    for (let i = 0; i < ranges.length; i += 2) {
      checkDepth((ranges[i + 1] - ranges[i] - SAMPLE_OVERHEAD_BYTES) / 10, limits);
      this.add(Sample.decode(bytes, ranges[i], ranges[i + 1]));
      // One small location can stand for thousands of inlined frames.
      if (storedFrames.length * Uint32Array.BYTES_PER_ELEMENT > limits.unpackedBytes) {
        throw limitError(limits, 'unpackedBytes', "The unpacked size of the profile's stacks");
      }
    }
  }

  private add({ locationId, value, label }: Sample): void {
    const { builder, frameIds, values, numbered } = this;
    if (value.length !== values.length) throw broken('a sample has the wrong values');
    let depth = 0;
    for (let i = 0; i < locationId.length; i++) {
      const id = locationId[i];
      const frames =
        typeof id === 'number' && id < numbered.length ? numbered[id] : this.locations.get(id);
      if (!frames) throw broken('a sample refers to a location that is missing');
      for (let inner = 0; inner < frames.length; inner++) frameIds[depth++] = frames[inner];
      checkDepth(depth, this.limits);
    }
    for (let type = 0; type < values.length; type++) values[type] = signed(value[type]);
    if (depth === 0 && !this.keepsStackless)
      values.forEach((amount, type) => (this.stackless[type] += amount));
    else builder.add(builder.stack(frameIds, depth), values, this.traitsOf(label));
  }
}

function internLocations(
  profile: Profile,
  text: Text,
  builder: SnapshotBuilder,
): Map<Numeric, number[]> {
  const functions = new Map(profile.function.map((entry) => [entry.id, entry]));
  const mappings = new Map(profile.mapping.map((entry) => [entry.id, entry]));

  function unnamedFrame({ address, mappingId }: Location): Frame {
    const mapping = mappings.get(mappingId);
    return addressFrame(
      BigInt(address),
      mapping && {
        path: text(mapping.filename),
        start: BigInt(mapping.memoryStart),
        fileOffset: BigInt(mapping.fileOffset),
      },
    );
  }

  function framesOf(location: Location): Frame[] {
    if (location.line.length === 0) return [unnamedFrame(location)];
    return location.line.map(({ functionId, line }) => {
      const entry = functions.get(functionId);
      if (!entry) throw broken('a location refers to a function that is missing');
      const name = text(entry.name) || text(entry.systemName);
      if (!name) return unnamedFrame(location);
      return { function: name, file: text(entry.filename), line: signed(line) };
    });
  }

  return new Map(
    profile.location.map((location) => [
      location.id,
      framesOf(location).map((frame) => builder.frame(frame)),
    ]),
  );
}

function traitsReader(text: Text, builder: SnapshotBuilder): (labels: Label[]) => number {
  const known = new Map<Numeric | string, number>();
  let sizeKey: Numeric = -1;
  return (labels) => {
    if (labels.length === 0) return NO_TRAITS;
    const [first] = labels;
    if (sizeKey === -1 && text(first.key) === 'bytes') sizeKey = first.key;
    // A heap's samples have only their size, which serves as a key with no string to build.
    const key =
      labels.length === 1 && first.key === sizeKey && !first.str
        ? first.num
        : labels.map((label) => `${label.key} ${label.str} ${label.num}`).join();
    let id = known.get(key);
    if (id === undefined) known.set(key, (id = builder.traits(readTraits(labels, text))));
    return id;
  };
}

function readTraits(labels: Label[], text: Text): Traits {
  const traits: Traits = {};
  const pairs = new Map<string, string>();
  for (const { key, str, num } of labels) {
    const name = text(key);
    if (name === 'bytes' && !str) {
      traits.objectBytes = signed(num);
      continue;
    }
    const value = num ? String(signed(num)) : text(str);
    pairs.set(name, pairs.has(name) ? `${pairs.get(name)},${value}` : value);
  }
  if (pairs.size > 0) traits.labels = Object.fromEntries(pairs);
  return traits;
}
