import { appendChunk, loadDictionary } from './dictionaries';
import { decodeSamples } from '../encoding/samples';
import { changeService, type Service } from '../services';
import { batches, type Db, type Store } from '../store';

/** Compacting reads every blob of a service, so it waits until this share of them has gone. */
const REMOVED_SHARE = 0.2;

/** More chunks than this make the dictionary slow to load. */
const MOST_CHUNKS = 2000;

export async function needsCompaction(store: Store, service: Service): Promise<boolean> {
  if (service.dictionaryChunks > MOST_CHUNKS) return true;
  const where = { serviceId: service.id };
  const { _sum } = await store.db.series.aggregate({ where, _sum: { count: true } });
  return service.removedSinceCompaction > (_sum.count ?? 0) * REMOVED_SHARE;
}

/** Rewrites a service's dictionary as one chunk, without the stacks that nothing refers to. */
export async function compactDictionary(store: Store, serviceId: string): Promise<void> {
  const usedIds = new Set<number>();
  const seen = new Set<string>();
  const where = { serviceId };
  const unseen = (rows: { id: string }[]): string[][] =>
    batches(
      rows.map(({ id }) => id).filter((id) => !seen.has(id)),
      100,
    );
  const mark = (id: string, blob: Uint8Array): void => {
    seen.add(id);
    for (const entryId of decodeSamples(blob).ids) usedIds.add(entryId);
  };

  async function markUnseen(db: Db): Promise<void> {
    for (const ids of unseen(await db.keyframe.findMany({ where, select: { id: true } }))) {
      const rows = await db.keyframe.findMany({ where: { id: { in: ids } } });
      for (const { id, data } of rows) mark(id, data);
    }
    for (const ids of unseen(await db.snapshot.findMany({ where, select: { id: true } }))) {
      const select = { id: true, samples: true };
      const rows = await db.snapshot.findMany({ where: { id: { in: ids } }, select });
      for (const { id, samples } of rows) mark(id, samples);
    }
  }

  // The long pass leaves writers free. The pass under the lock reads only what they added.
  await markUnseen(store.db);
  await loadDictionary(store, serviceId);
  await changeService(store, serviceId, async (db) => {
    await markUnseen(db);
    const compacted = (await loadDictionary(store, serviceId, db)).retaining(usedIds);
    await db.dictionaryChunk.deleteMany({ where });
    await appendChunk(store.sqlIn(db), serviceId, compacted);
    // Entries keep their ids, so sums stay good.
    await db.rangeSum.updateMany({
      where: { serviceId, dictionaryEpoch: compacted.epoch - 1 },
      data: { dictionaryEpoch: compacted.epoch },
    });
    await db.service.updateMany({ where: { id: serviceId }, data: { removedSinceCompaction: 0 } });
  });
  store.dictionaries.delete(serviceId);
}
