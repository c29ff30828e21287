import pLimit from 'p-limit';
import type { App } from '@/lib/platform/app';
import type { FoundSegment } from '@/lib/store/archive/attach';
import { adoptFolder, listFolders, newRecord, parseRecord } from '@/lib/store/archive/folders';
import type { ArchiveFolder, FolderRecord } from '@/lib/store/archive/folders';
import { damagedObject, decodeHeader, sectionEnds } from '@/lib/store/archive/format';
import type { SegmentHeader } from '@/lib/store/archive/format';
import { listServices } from '@/lib/store/services';
import { batches } from '@/lib/store/store';
import { messageOf } from '@/lib/util/errors';
import type { Bucket, BucketObject } from './bucket';
import { REQUESTS_AT_ONCE } from './fetcher';
import { recordKey, segmentIdIn, segmentKey, SEGMENTS } from './keys';

/** Nearly every header fits, so attaching takes one small request an object. */
const HEADER_BYTES = 16_384;

const SEGMENTS_A_TRANSACTION = 48;

interface Listing {
  app: App;
  bucket: Bucket;
  isOver(): boolean;
  /** Why each object that was passed over cannot be read. */
  refusals: string[];
}

/**
 * Makes the index agree with the bucket: attaches the objects that it lacks, and notes those that
 * have gone. Returns the refusals, or null if `isOver` cut it short. A second call then goes on.
 */
export async function attachBucket(
  app: App,
  bucket: Bucket,
  isOver: () => boolean,
): Promise<string[] | null> {
  const listing: Listing = { app, bucket, isOver, refusals: [] };
  const known = new Map((await listFolders(app.store)).map((folder) => [folder.id, folder]));
  const alive = new Set((await listServices(app.store)).map(({ id }) => id));
  const inBucket = (await bucket.listFolders(SEGMENTS)).filter((id) => /^\w+$/.test(id));
  for (const id of new Set([...inBucket, ...known.keys()])) {
    if (isOver()) return null;
    const folder = known.get(id);
    if (folder && !alive.has(folder.serviceId)) continue;
    await attachFolder(listing, id, folder);
  }
  return isOver() ? null : listing.refusals;
}

async function attachFolder(listing: Listing, id: string, known?: ArchiveFolder): Promise<void> {
  const { app, bucket } = listing;
  const key = recordKey(id);
  const text = await bucket.get({ key, size: 0 });
  let record: FolderRecord | undefined;
  if (known) {
    record = JSON.parse(known.record) as FolderRecord;
    // A lifecycle rule may have taken it, and the next installation will need it.
    if (!text && record.name) await bucket.putVerified(key, Buffer.from(known.record));
  } else if (text) {
    const parse = (): FolderRecord =>
      parseRecord(bucket.addressOf(key), Buffer.from(text).toString());
    record = orRefuse(listing, parse);
    if (!record || record.deleted) return;
  }
  const indexed = known ? await app.run('listSegmentIds', known) : new Set<string>();
  const objects = (await bucket.list(`${SEGMENTS}${id}/`)).filter((one) => segmentIdIn(one.key));
  // What is left in `indexed` is not in the bucket.
  const unknown = objects.filter((one) => !indexed.delete(segmentIdIn(one.key) ?? ''));
  if (indexed.size > 0) {
    app.log.warn({ objects: indexed.size }, 'Archived objects are no longer in the bucket');
    for (const ids of batches([...indexed], SEGMENTS_A_TRANSACTION)) await app.run('markLost', ids);
  }

  let folder = known;
  const limit = pLimit(REQUESTS_AT_ONCE);
  const shortFrom = Date.now() - app.config.settings.LEAKSCOPE_RETENTION_DAYS * 86_400_000;
  // Keys are in order of date, and the newest are wanted first.
  for (const batch of batches(unknown.toReversed(), SEGMENTS_A_TRANSACTION)) {
    if (listing.isOver()) return;
    const found = (await limit.map(batch, (object) => readHeader(listing, id, object))).flat();
    if (found.length === 0) continue;
    const { withdrawn } = (record ??= newRecord(found[0].header.service));
    const { serviceId } = (folder ??= await adoptFolder(app.store, id, record));
    const segments = found.map((one) => ({ ...one, withdrawn: withdrawn[one.id] ?? [] }));
    await app.run('attachSegments', { serviceId, folderId: id, segments, shortFrom });
    app.log.info({ service: record.name, objects: found.length }, 'Attached archived objects');
  }
}

async function readHeader(
  listing: Listing,
  folderId: string,
  { key, size }: BucketObject,
): Promise<Omit<FoundSegment, 'withdrawn'>[]> {
  const { bucket } = listing;
  const [name, id = ''] = [bucket.addressOf(key), segmentIdIn(key)];
  // No range of an empty object can be asked for.
  const startOf = async (bytes: number): Promise<Uint8Array | null> =>
    size > 0 ? bucket.get({ key, size: Math.min(size, bytes) }, 'start') : new Uint8Array();
  const first = await startOf(HEADER_BYTES);
  const end = first && orRefuse(listing, () => sectionEnds(name, first).header);
  const start = end && (end > first.length ? await startOf(end) : first);
  if (!start) return [];
  const header = orRefuse(listing, (): SegmentHeader => {
    const read = decodeHeader(name, start);
    if (segmentKey({ id, folderId, firstAt: read.snapshots[0][1] }) === key) return read;
    throw damagedObject(name, 'it is filed under another day than its own');
  });
  return header ? [{ id, size, header }] : [];
}

/** One bad object must not keep the others out. */
function orRefuse<T>({ app, refusals }: Listing, read: () => T): T | undefined {
  try {
    return read();
  } catch (error) {
    refusals.push(messageOf(error));
    app.log.warn(messageOf(error));
    return undefined;
  }
}
