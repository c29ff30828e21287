import { evenly } from '@/lib/util/spacing';
import { messageOf } from '@/lib/util/errors';
import { Dictionary } from '../encoding/dictionary';
import { newId } from '../ids';
import { changeService } from '../services';
import { appendChunk, loadDictionary } from '../snapshots/dictionaries';
import { LONG_PERIOD_MS, SHORT_PERIOD_MS } from '../snapshots/rollups';
import { toSummary, type SummaryRow } from '../snapshots/rows';
import { extendSeries } from '../snapshots/extend';
import { insertRow, type Db, type Store } from '../store';
import { damagedObject, decodeSegment, type SegmentContents } from './format';
import { ROW_BYTES } from './held';
import type { SegmentFetch } from './plan';
import { answersFor, splitIds } from '../segments/columns';
import { findOwn } from './segments';
import { recountArchived } from '../segments/recount';
import { mergeRestarts, mergeRollups, totalsByPeriod } from './totals';
import { transplant } from './transplant';

export interface FetchedSegment {
  fetch: SegmentFetch;
  /** The object's address, for errors. */
  name: string;
  bytes: Uint8Array;
}

/** Puts a segment's snapshots back as ordinary rows under their old ids, so every view can read them. */
export async function restoreSegment(store: Store, fetched: FetchedSegment): Promise<void> {
  const { fetch, name, bytes } = fetched;
  const contents = decodeSegment(name, fetch.id, bytes);
  const dictionary = new Dictionary(0);
  try {
    dictionary.addChunk(contents.blobs[0]);
  } catch (error) {
    throw damagedObject(name, `its dictionary cannot be read (${messageOf(error)})`);
  }
  try {
    await changeService(store, fetch.serviceId, (db) =>
      restore(store, db, fetch, contents, dictionary),
    );
  } catch (error) {
    // The cached dictionary may hold entries that were rolled back.
    store.dictionaries.delete(fetch.serviceId);
    throw error;
  }
}

async function restore(
  store: Store,
  db: Db,
  { id, serviceId, from, to, most }: SegmentFetch,
  contents: SegmentContents,
  ownDictionary: Dictionary,
): Promise<void> {
  const { header, rows, blobs } = contents;
  const segment = await db.segment.findUniqueOrThrow({ where: { id } });
  const own = await findOwn(db, id, header, splitIds(segment.withdrawn));
  const inRange = own.filter(({ at }) => at >= from && at <= to);
  const missing = evenly(inRange, most).filter(({ isHere }) => !isHere);

  const blobAt = (place?: number): Uint8Array | undefined => blobs[place ?? -1];
  const archived = missing.map(({ place }) => ({
    samples: blobs[rows[place].samples],
    keyframe: blobAt(rows[place].keyframe),
    extra: blobAt(rows[place].extra),
  }));
  const dictionary = await loadDictionary(store, serviceId, db);
  const moved = transplant(archived, header.kind, ownDictionary, dictionary);
  const sql = store.sqlIn(db);
  if (dictionary.hasUnstoredEntries) await appendChunk(sql, serviceId, dictionary);

  let heldBytes = segment.heldBytes;
  const keyframeIds = new Map<Uint8Array | undefined, string>();
  for (const [i, { samples, keyframe, extra = null }] of moved.entries()) {
    if (keyframe && !keyframeIds.has(keyframe)) {
      const data = { id: newId(), serviceId, data: keyframe };
      keyframeIds.set(keyframe, (await db.keyframe.create({ data, select: { id: true } })).id);
      heldBytes += keyframe.length;
    }
    await insertRow(sql, 'Snapshot', {
      ...rowAt(contents, missing[i].place, serviceId),
      givenAt: rows[missing[i].place].givenAt,
      keyframeId: keyframeIds.get(keyframe) ?? null,
      samples,
      goroutines: extra,
      segmentId: id,
    });
    heldBytes += ROW_BYTES + samples.length + (extra?.length ?? 0);
  }

  const summaries = own.map(({ place }) => toSummary(rowAt(contents, place, serviceId)));
  const added = summaries.filter((_, i) => missing.includes(own[i]));
  const fetched = { id: { in: added.map((summary) => summary.id) } };
  await db.snapshot.updateMany({ where: fetched, data: { isFetched: true } });
  await extendSeries(sql, added);
  for (const periodMs of [SHORT_PERIOD_MS, LONG_PERIOD_MS]) {
    const place = { serviceId, instance: header.instance, periodMs };
    await mergeRollups(sql, place, totalsByPeriod(summaries), 'known');
  }
  const times = own.map(({ at }) => at);
  const restarts = header.restarts.filter(({ at }) => times.includes(at));
  await mergeRestarts(db, serviceId, { ...header, restarts });
  const data = { ...answersFor(times), heldAt: Date.now(), heldBytes };
  await db.segment.updateMany({ where: { id }, data });
  if (data.count !== segment.count) await recountArchived(db, segment);
}

function rowAt({ header, rows }: SegmentContents, place: number, serviceId: string): SummaryRow {
  const { instance, kind, version } = header;
  const [id, capturedAt] = header.snapshots[place];
  const { origin, timeSource, totals, info } = rows[place];
  const texts = { totals: JSON.stringify(totals), info: JSON.stringify(info), fileName: null };
  return { id, serviceId, instance, kind, version, capturedAt, origin, timeSource, ...texts };
}
