import { createHash } from 'node:crypto';
import { gunzipSync, gzipSync } from 'node:zlib';
import { z } from 'zod';
import { KINDS } from '@/lib/profile/kinds';
import { messageOf, UserError } from '@/lib/util/errors';

// The layout is in docs/archive.md. Objects outlive releases, so a change needs a new version.
const MAGIC = 'LSAR';
const FORMAT_VERSION = 1;

/** The magic, the version, and the lengths of the header and of the table. */
const PREAMBLE_BYTES = 13;

/** Far more than a segment's JSON takes. It stops a damaged one from filling memory. */
const MOST_JSON_BYTES = 64 * 1024 * 1024;

const figures = z.record(z.string(), z.number());
const count = z.number().int().min(0);

const headerSchema = z.object({
  service: z.string().min(1),
  instance: z.string(),
  kind: z.enum(KINDS),
  version: z.string(),
  snapshots: z.array(z.tuple([z.string(), z.number()])).min(1),
  totals: z.array(
    z.object({
      count,
      point: z.object({
        at: z.number(),
        values: figures,
        low: figures.optional(),
        high: figures.optional(),
      }),
    }),
  ),
  restarts: z.array(
    z.object({ at: z.number(), previousAt: z.number(), previousVersion: z.string() }),
  ),
});

const tableSchema = z.object({
  blobLengths: z.array(count),
  rows: z.array(
    z.object({
      origin: z.string(),
      timeSource: z.string(),
      givenAt: z.number(),
      totals: z.record(z.string(), z.unknown()),
      info: z.record(z.string(), z.unknown()),
      /** These three are places among the blobs. */
      samples: count,
      keyframe: count.optional(),
      extra: count.optional(),
    }),
  ),
});

/** All that the index and the charts need. `snapshots` are ids and times, oldest first. */
export type SegmentHeader = z.infer<typeof headerSchema>;
export type SegmentRow = z.infer<typeof tableSchema>['rows'][number];

export interface SegmentContents {
  header: SegmentHeader;
  /** In the order of the header's snapshots. */
  rows: SegmentRow[];
  /** The first is the dictionary. */
  blobs: Uint8Array[];
}

/** A segment is named for its bytes, so writing one twice is harmless and damage always shows. */
export function segmentIdOf(bytes: Uint8Array): string {
  return createHash('sha256').update(bytes).digest('hex').slice(0, 32);
}

export function encodeSegment({ header, rows, blobs }: SegmentContents): Uint8Array {
  const table = { blobLengths: blobs.map(({ length }) => length), rows };
  const texts = [header, table].map((part) => gzipSync(JSON.stringify(part)));
  const preamble = Buffer.alloc(PREAMBLE_BYTES);
  preamble.write(MAGIC);
  preamble[4] = FORMAT_VERSION;
  preamble.writeUInt32BE(texts[0].length, 5);
  preamble.writeUInt32BE(texts[1].length, 9);
  return Buffer.concat([preamble, ...texts, ...blobs]);
}

export function damagedObject(name: string, cause: string): UserError {
  return new UserError('archive_failed', `The archived object ${name} is damaged: ${cause}.`);
}

export function unknownVersion(name: string, version: unknown): UserError {
  return new UserError(
    'archive_failed',
    `The archived object ${name} has format version ${version}, which this release cannot read. Upgrade Leakscope.`,
  );
}

/** Where the header and the table end. `start` is at least the object's first 13 bytes. */
export function sectionEnds(name: string, start: Uint8Array): { header: number; table: number } {
  const bytes = Buffer.from(start.buffer, start.byteOffset, start.length);
  if (bytes.length < PREAMBLE_BYTES || bytes.toString('latin1', 0, 4) !== MAGIC) {
    throw damagedObject(name, 'it does not start as a segment does');
  }
  if (bytes[4] !== FORMAT_VERSION) throw unknownVersion(name, bytes[4]);
  const header = PREAMBLE_BYTES + bytes.readUInt32BE(5);
  return { header, table: header + bytes.readUInt32BE(9) };
}

function readSection<T>(name: string, what: string, schema: z.ZodType<T>, bytes: Uint8Array): T {
  try {
    const text = gunzipSync(bytes, { maxOutputLength: MOST_JSON_BYTES }).toString();
    return schema.parse(JSON.parse(text));
  } catch (error) {
    const cause = error instanceof z.ZodError ? 'a field is not valid' : messageOf(error);
    throw damagedObject(name, `its ${what} cannot be read (${cause})`);
  }
}

/** `start` need only reach the header's end. The checksum of gzip covers it. */
export function decodeHeader(name: string, start: Uint8Array): SegmentHeader {
  const bytes = start.subarray(PREAMBLE_BYTES, sectionEnds(name, start).header);
  return readSection(name, 'header', headerSchema, bytes);
}

export function decodeSegment(name: string, id: string, bytes: Uint8Array): SegmentContents {
  const ends = sectionEnds(name, bytes);
  if (segmentIdOf(bytes) !== id) throw damagedObject(name, 'its checksum does not match its name');
  const table = readSection(name, 'table', tableSchema, bytes.subarray(ends.header, ends.table));
  let end = ends.table;
  const blobs = table.blobLengths.map((length) => bytes.subarray(end, (end += length)));
  const header = decodeHeader(name, bytes);
  if (end !== bytes.length || table.rows.length !== header.snapshots.length) {
    throw damagedObject(name, 'its parts do not add up');
  }
  return { header, rows: table.rows, blobs };
}
