import { groupBy } from '@/lib/util/collections';
import { changeService } from '../services';
import { LONG_PERIOD_MS, SHORT_PERIOD_MS } from '../snapshots/rollups';
import type { Store } from '../store';
import type { SegmentHeader } from './format';
import { splitIds } from '../segments/columns';
import { indexSegment } from './segments';
import { recountArchived, seriesName } from '../segments/recount';
import { mergeRestarts, mergeRollups } from './totals';

/** An object that the bucket has and the index lacks. */
export interface FoundSegment {
  id: string;
  size: number;
  header: SegmentHeader;
  /** As its folder's record has it. */
  withdrawn: string[];
}

export interface Attachment {
  serviceId: string;
  folderId: string;
  segments: FoundSegment[];
  /** Retention keeps no short rollups from before then. */
  shortFrom: number;
}

/** Gives the index these segments, and the charts their totals and restarts. */
export async function attachSegments(store: Store, attachment: Attachment): Promise<void> {
  const { serviceId, folderId, segments, shortFrom } = attachment;
  await changeService(store, serviceId, async (db) => {
    let thinnedBefore = 0;
    for (const { id, size, header, withdrawn } of segments) {
      const old = await db.segment.findUnique({ where: { id }, select: { withdrawn: true } });
      const all = new Set([...withdrawn, ...splitIds(old?.withdrawn ?? null)]);
      await indexSegment(db, { id, serviceId, folderId, size }, header, [...all]);
      const { count, lastAt } = await db.segment.findUniqueOrThrow({ where: { id } });
      if (count === 0) continue;
      thinnedBefore = Math.max(thinnedBefore, lastAt + 1);
      const periods = lastAt < shortFrom ? [LONG_PERIOD_MS] : [SHORT_PERIOD_MS, LONG_PERIOD_MS];
      for (const periodMs of periods) {
        const place = { serviceId, instance: header.instance, periodMs };
        await mergeRollups(store.sqlIn(db), place, header.totals, old ? 'known' : 'new');
      }
      await mergeRestarts(db, serviceId, header);
    }
    for (const [{ header }] of groupBy(segments, (found) => seriesName(found.header)).values()) {
      await recountArchived(db, { ...header, serviceId });
    }
    await db.service.updateMany({
      where: { id: serviceId, thinnedBefore: { lt: thinnedBefore } },
      data: { thinnedBefore },
    });
  });
}
