import { gunzipSync } from 'node:zlib';
import { UserError } from '@/lib/util/errors';
import { limitError, type Limits } from '@/lib/formats/limits';
import { Growable } from '@/lib/profile/growable';
import { countsGoroutines } from '@/lib/profile/kinds';
import type { Frame, Snapshot, Traits } from '@/lib/profile/model';
import { BUNDLE_FORMAT, BUNDLE_VERSION, bundleRecord, headerRecord } from './bundle-format';
import type { BundleHeader, BundleRecord, SnapshotRecord } from './bundle-format';

export interface BundledSnapshot {
  record: SnapshotRecord;
  snapshot: Snapshot;
}

export interface Bundle {
  header: BundleHeader;
  /** Uploads' own bytes, by their number. */
  files: Buffer[];
  /** Decodes them one at a time, so that a long range is never in memory whole. */
  snapshots(): Generator<BundledSnapshot>;
}

function damaged(cause: string): UserError {
  return new UserError('corrupt', `The bundle is cut short or damaged: ${cause}. Export it again.`);
}

function notABundle(): UserError {
  const advice = 'Bundles come from an investigation\'s Export menu. Profiles go to "Upload".';
  return new UserError('unknown_format', `This is not a Leakscope bundle. ${advice}`);
}

/** Checks all of it first, so that an import never stops halfway at a fault in the file. */
export function readBundle(bytes: Uint8Array, limits: Limits): Bundle {
  const [first, ...lines] = splitLines(unzip(bytes, limits), limits);
  const header = readHeader(first);
  const tables = new Tables(limits);
  const parts: Buffer[][] = [];
  const snapshotLines: Buffer[] = [];
  let last: BundleRecord | undefined;
  for (const line of lines) {
    last = readRecord(line);
    if (last.record === 'tables') tables.add(last);
    if (last.record === 'part') {
      if (last.file > parts.length) throw damaged('a file is missing');
      (parts[last.file] ??= []).push(Buffer.from(last.base64, 'base64'));
    }
    if (last.record === 'snapshot') {
      const isWhole = header.services[last.service] && (!last.upload || parts[last.upload.file]);
      if (!isWhole || !tables.holds(last)) throw damaged('a snapshot refers to what is missing');
      snapshotLines.push(line);
    }
  }
  if (last?.record !== 'end') throw damaged('its end is missing');
  return {
    header,
    files: parts.map((list) => Buffer.concat(list)),
    *snapshots() {
      for (const line of snapshotLines) {
        const record = readRecord(line) as SnapshotRecord;
        yield { record, snapshot: tables.snapshotOf(record) };
      }
    },
  };
}

function unzip(bytes: Uint8Array, limits: Limits): Buffer {
  if (bytes[0] !== 0x1f || bytes[1] !== 0x8b) throw notABundle();
  try {
    return gunzipSync(bytes, { maxOutputLength: limits.unpackedBytes });
  } catch (error) {
    if (!(error instanceof RangeError)) throw damaged('it cannot be unzipped');
    throw limitError(limits, 'unpackedBytes', "The bundle's unpacked size in bytes");
  }
}

function splitLines(text: Buffer, limits: Limits): Buffer[] {
  if (!text.subarray(0, 100).includes(BUNDLE_FORMAT)) throw notABundle();
  const lines = [];
  for (let start = 0, end; (end = text.indexOf('\n', start)) > start; start = end + 1) {
    if (end - start > limits.lineBytes) throw limitError(limits, 'lineBytes', "A record's size");
    // A snapshot has a line for its tables, one for itself, and often one for its file.
    if (lines.push(text.subarray(start, end)) > 4 * limits.snapshots + 1000) {
      throw limitError(limits, 'snapshots', "The bundle's number of snapshots");
    }
  }
  return lines;
}

function parseLine(line: Buffer | undefined): unknown {
  try {
    return JSON.parse(String(line));
  } catch {
    throw damaged('a record is not JSON');
  }
}

function readHeader(line: Buffer | undefined): BundleHeader {
  const json = parseLine(line) as { version?: number } | null;
  if (Number(json?.version) > BUNDLE_VERSION) {
    throw new UserError(
      'unknown_format',
      'The bundle is from a newer Leakscope. Upgrade Leakscope to import it.',
    );
  }
  const { data } = headerRecord.safeParse(json);
  if (!data) throw damaged('its header is not valid');
  return data;
}

function readRecord(line: Buffer): BundleRecord {
  const { data } = bundleRecord.safeParse(parseLine(line));
  if (!data) throw damaged('a record is not valid');
  return data;
}

class Tables {
  private readonly frames: Frame[] = [];
  private readonly traits: Traits[] = [];
  private readonly offsets = new Growable(Uint32Array);
  private readonly frameIds = new Growable(Uint32Array);

  constructor(private readonly limits: Limits) {
    this.offsets.push(0);
  }

  add({ frames, stacks, traits }: Extract<BundleRecord, { record: 'tables' }>): void {
    for (const frame of frames) this.frames.push(frame);
    for (const entry of traits) this.traits.push(entry);
    for (const stack of stacks) {
      if (stack.length > this.limits.stackDepth) {
        throw limitError(this.limits, 'stackDepth', "A stack's depth");
      }
      if (stack.some((id) => id >= this.frames.length)) throw damaged('a frame is missing');
      for (const id of stack) this.frameIds.push(id);
      this.offsets.push(this.frameIds.length);
    }
  }

  holds({ stacks, traits, values, info, goroutines, detail }: SnapshotRecord): boolean {
    const lists = goroutines ? Object.values(goroutines) : [];
    return (
      values.length === info.sampleTypes.length &&
      (values.length > 0 || info.kind === 'metrics') &&
      (info.kind === 'holders') === (!!detail && 'holders' in detail) &&
      (info.kind === 'trace') === (!!detail && 'sites' in detail) &&
      (!goroutines || countsGoroutines(info.kind)) &&
      [traits, ...values].every((list) => list.length === stacks.length) &&
      stacks.every((id) => id < this.offsets.length - 1) &&
      traits.every((id) => id < this.traits.length) &&
      lists.every((list) => list.length === lists[0].length) &&
      !goroutines?.samples.some((sample) => sample >= stacks.length)
    );
  }

  snapshotOf(record: SnapshotRecord): Snapshot {
    const { info, capturedAt, stacks, traits, values, goroutines, detail } = record;
    return {
      ...info,
      capturedAt,
      detail,
      stacks: { frames: this.frames, offsets: this.offsets.view(), frameIds: this.frameIds.view() },
      traits: this.traits,
      sampleStacks: Uint32Array.from(stacks),
      sampleTraits: Uint32Array.from(traits),
      values: values.map((column) => Float64Array.from(column)),
      goroutines: goroutines && {
        ids: Float64Array.from(goroutines.ids),
        parentIds: Float64Array.from(goroutines.parentIds),
        waitMinutes: Uint32Array.from(goroutines.waitMinutes),
        samples: Uint32Array.from(goroutines.samples),
      },
    };
  }
}
