import { Label } from 'pprof-format';
import { NO_TRAITS, type SnapshotBuilder } from '@/lib/profile/builder';
import { Growable } from '@/lib/profile/growable';
import { SequenceInterner } from '@/lib/profile/intern';
import type { Traits } from '@/lib/profile/model';
import { checkDepth, limitError, type Limits } from './limits';
import { readLocations, type LocationTable } from './pprof-locations';
import { broken, checkWhole, signed, type ProfileOutline, type Text } from './pprof-outline';
import { FieldCursor, tagOf, walkFields, WIRE_BYTES, WIRE_VARINT } from './protobuf';

/** Numbers come packed, or each in a field of its own. */
const SAMPLE = {
  locations: tagOf(1, WIRE_BYTES),
  location: tagOf(1, WIRE_VARINT),
  values: tagOf(2, WIRE_BYTES),
  value: tagOf(2, WIRE_VARINT),
  label: tagOf(3, WIRE_BYTES),
};

/** Room for a sample's values and labels, beside ten bytes for each frame. */
const SAMPLE_OVERHEAD_BYTES = 1024 * 1024;

/** Decodes samples one at a time into a builder. */
export class SampleReader {
  /** The sums of the samples that were left out for having no stack. */
  readonly stackless: Float64Array;
  /** A goroutine that has not started yet has no stack, and is a goroutine all the same. */
  private readonly keepsStackless: boolean;
  private readonly locations: LocationTable;
  private readonly fields: FieldCursor;
  private readonly numbers: FieldCursor;
  /** Labels are known by their bytes, and decoded only when first met. */
  private readonly labelSets = new SequenceInterner();
  private readonly traitsByLabelSet: number[] = [];
  // Of the sample that is being read.
  private readonly frameIds = new Growable(Uint32Array);
  private readonly values = new Growable(Float64Array);
  /** Each label's length, and then its bytes. */
  private readonly labels = new Growable(Uint32Array);

  constructor(
    private readonly outline: ProfileOutline,
    private readonly builder: SnapshotBuilder,
    private readonly limits: Limits,
  ) {
    const { bytes, profile, text } = outline;
    this.keepsStackless = profile.sampleType.some(({ type }) =>
      /^goroutine(?:s|leak)?$/.test(text(type)),
    );
    this.locations = readLocations(outline, builder);
    this.fields = new FieldCursor(bytes);
    this.numbers = new FieldCursor(bytes);
    this.stackless = new Float64Array(profile.sampleType.length);
  }

  readAll(): void {
    const { limits } = this;
    const ranges = this.outline.samples;
    const storedFrames = this.builder.stacks.sequences.items;
    // A frame takes about two bytes of its sample. Growing step by step would copy them all twice.
    let sampleBytes = 0;
    for (let i = 0; i < ranges.length; i += 2) sampleBytes += ranges[i + 1] - ranges[i];
    storedFrames.reserve(sampleBytes >>> 1);
    for (let i = 0; i < ranges.length; i += 2) {
      checkDepth((ranges[i + 1] - ranges[i] - SAMPLE_OVERHEAD_BYTES) / 10, limits);
      this.read(ranges[i], ranges[i + 1]);
      this.add();
      // One small location can stand for thousands of inlined frames.
      if (storedFrames.length * Uint32Array.BYTES_PER_ELEMENT > limits.unpackedBytes) {
        throw limitError(limits, 'unpackedBytes', "The unpacked size of the profile's stacks");
      }
    }
  }

  private read(start: number, end: number): void {
    const { fields } = this;
    this.frameIds.length = this.values.length = this.labels.length = 0;
    for (fields.open(start, end); fields.nextField();) {
      const { tag } = fields;
      if (tag === SAMPLE.locations || tag === SAMPLE.location) this.readFrames(fields);
      else if (tag === SAMPLE.values || tag === SAMPLE.value) this.readValues(fields);
      else if (tag === SAMPLE.label) this.readLabel(fields);
    }
    checkWhole(fields);
  }

  private readFrames({ start, end }: FieldCursor): void {
    const { numbers, frameIds } = this;
    const { indexes, offsets, frameIds: inlined } = this.locations;
    for (numbers.open(start, end); numbers.nextNumber();) {
      const location = indexes.get(numbers.unsigned());
      if (location < 0) throw broken('a sample refers to a location that is missing');
      for (let i = offsets[location]; i < offsets[location + 1]; i++) frameIds.push(inlined[i]);
      checkDepth(frameIds.length, this.limits);
    }
    checkWhole(numbers);
  }

  private readValues({ start, end }: FieldCursor): void {
    const { numbers } = this;
    for (numbers.open(start, end); numbers.nextNumber();) this.values.push(numbers.signed());
    checkWhole(numbers);
  }

  private readLabel({ start, end }: FieldCursor): void {
    this.labels.push(end - start);
    for (let i = start; i < end; i++) this.labels.push(this.outline.bytes[i]);
  }

  private add(): void {
    const { builder, frameIds, values, stackless } = this;
    if (values.length !== stackless.length) throw broken('a sample has the wrong values');
    const traits = this.traits();
    if (frameIds.length > 0 || this.keepsStackless) {
      builder.add(builder.stack(frameIds.items, frameIds.length), values.items, traits);
    } else {
      for (let type = 0; type < values.length; type++) stackless[type] += values.items[type];
    }
  }

  private traits(): number {
    const { items, length } = this.labels;
    if (length === 0) return NO_TRAITS;
    return (this.traitsByLabelSet[this.labelSets.id(items, length)] ??= this.newTraits());
  }

  private newTraits(): number {
    const { items, length } = this.labels;
    const labels: Label[] = [];
    for (let at = 0; at < length; at += 1 + items[at]) {
      const bytes = new Uint8Array(items.subarray(at + 1, at + 1 + items[at]));
      checkWhole({ ending: walkFields(bytes, () => {}) });
      labels.push(Label.decode(bytes));
    }
    return this.builder.traits(readTraits(labels, this.outline.text));
  }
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
