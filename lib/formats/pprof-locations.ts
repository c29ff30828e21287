import { Location, type Mapping } from 'pprof-format';
import type { SnapshotBuilder } from '@/lib/profile/builder';
import { Growable } from '@/lib/profile/growable';
import type { Frame } from '@/lib/profile/model';
import { addressFrame } from './addresses';
import { broken, checkWhole, decoding, type ProfileOutline } from './pprof-outline';
import { FieldCursor, tagOf, WIRE_BYTES, WIRE_VARINT } from './protobuf';

const ID = tagOf(1, WIRE_VARINT);
const FUNCTION = {
  name: tagOf(2, WIRE_VARINT),
  systemName: tagOf(3, WIRE_VARINT),
  file: tagOf(4, WIRE_VARINT),
};
const LOCATION_LINE = tagOf(4, WIRE_BYTES);
const LINE = { functionId: tagOf(1, WIRE_VARINT), number: tagOf(2, WIRE_VARINT) };

type RecordId = number | bigint;

/** From a record's id to its place in the file. */
class IndexById {
  /** Most writers number records from 1, and an array is much quicker than a map. */
  private readonly numbered: Int32Array;
  private readonly others = new Map<RecordId, number>();

  constructor(count: number) {
    this.numbered = new Int32Array(count + 1).fill(-1);
  }

  set(id: RecordId, index: number): void {
    if (typeof id === 'number' && id < this.numbered.length) this.numbered[id] = index;
    else this.others.set(id, index);
  }

  /** -1 when there is none. */
  get(id: RecordId): number {
    const isNumbered = typeof id === 'number' && id < this.numbered.length;
    return isNumbered ? this.numbered[id] : (this.others.get(id) ?? -1);
  }
}

/** Location `i` is the builder's frames `frameIds[offsets[i]]` up to `frameIds[offsets[i + 1]]`. */
export interface LocationTable {
  indexes: IndexById;
  offsets: Uint32Array;
  frameIds: Uint32Array;
}

export function readLocations(outline: ProfileOutline, builder: SnapshotBuilder): LocationTable {
  const { bytes, locations: ranges } = outline;
  const frames = new FrameReader(outline);
  const count = ranges.length / 2;
  const indexes = new IndexById(count);
  const offsets = new Uint32Array(count + 1);
  const frameIds = new Growable(Uint32Array);
  frameIds.reserve(count);
  const fields = new FieldCursor(bytes);
  for (let i = 0; i < count; i++) {
    let id: RecordId = 0;
    for (fields.open(ranges[2 * i], ranges[2 * i + 1]); fields.nextField();) {
      if (fields.tag === ID) id = fields.unsigned();
      else if (fields.tag === LOCATION_LINE) {
        frameIds.push(builder.frame(frames.ofLine(fields) ?? frames.ofAddress(i)));
      }
    }
    checkWhole(fields);
    if (frameIds.length === offsets[i]) frameIds.push(builder.frame(frames.ofAddress(i)));
    indexes.set(id, i);
    offsets[i + 1] = frameIds.length;
  }
  return { indexes, offsets, frameIds: frameIds.view() };
}

class FrameReader {
  private readonly fields: FieldCursor;
  private readonly mappings: Map<RecordId, Mapping>;
  private readonly functions: IndexById;
  // For each function, indexes into the string table.
  private readonly names: Float64Array;
  private readonly systemNames: Float64Array;
  private readonly files: Float64Array;
  /** A location may have many lines with no name, and is decoded once for them all. */
  private lastAddress?: { location: number; frame: Frame };

  constructor(private readonly outline: ProfileOutline) {
    const count = outline.functions.length / 2;
    this.fields = new FieldCursor(outline.bytes);
    this.mappings = new Map(outline.profile.mapping.map((entry) => [entry.id, entry]));
    this.functions = new IndexById(count);
    this.names = new Float64Array(count);
    this.systemNames = new Float64Array(count);
    this.files = new Float64Array(count);
    for (let i = 0; i < count; i++) this.readFunction(i);
  }

  /** Undefined where its function has no name. */
  ofLine({ start, end }: FieldCursor): Frame | undefined {
    const { fields } = this;
    const { text } = this.outline;
    let functionId: RecordId = 0;
    let line = 0;
    for (fields.open(start, end); fields.nextField();) {
      if (fields.tag === LINE.functionId) functionId = fields.unsigned();
      else if (fields.tag === LINE.number) line = fields.signed();
    }
    checkWhole(fields);
    const i = this.functions.get(functionId);
    if (i < 0) throw broken('a location refers to a function that is missing');
    const name = text(this.names[i]) || text(this.systemNames[i]);
    // A whole float would make V8 box the line of every frame.
    if (line === (line | 0)) line |= 0;
    return name ? { function: name, file: text(this.files[i]), line } : undefined;
  }

  ofAddress(location: number): Frame {
    if (this.lastAddress?.location === location) return this.lastAddress.frame;
    const { bytes, locations: ranges, text } = this.outline;
    const { address, mappingId } = decoding(() =>
      Location.decode(bytes, ranges[2 * location], ranges[2 * location + 1]),
    );
    const mapping = this.mappings.get(mappingId);
    const frame = addressFrame(
      BigInt(address),
      mapping && {
        path: text(mapping.filename),
        start: BigInt(mapping.memoryStart),
        fileOffset: BigInt(mapping.fileOffset),
      },
    );
    this.lastAddress = { location, frame };
    return frame;
  }

  private readFunction(i: number): void {
    const { fields } = this;
    const ranges = this.outline.functions;
    let id: RecordId = 0;
    for (fields.open(ranges[2 * i], ranges[2 * i + 1]); fields.nextField();) {
      if (fields.tag === ID) id = fields.unsigned();
      else if (fields.tag === FUNCTION.name) this.names[i] = Number(fields.unsigned());
      else if (fields.tag === FUNCTION.systemName) this.systemNames[i] = Number(fields.unsigned());
      else if (fields.tag === FUNCTION.file) this.files[i] = Number(fields.unsigned());
    }
    checkWhole(fields);
    this.functions.set(id, i);
  }
}
