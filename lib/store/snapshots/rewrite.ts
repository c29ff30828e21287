import type { Snapshot } from '@/lib/profile/model';
import { appendChunk, loadDictionary } from './dictionaries';
import { encodeAlone } from './keyframes';
import { withdrawSnapshot } from '../segments/withdraw';
import { changeService } from '../services';
import type { Store } from '../store';

/**
 * Gives stored snapshots other stacks, warnings and Go versions. Their ids and totals stay, so
 * links and charts do too. None may list its goroutines singly.
 */
export async function rewriteStacks(
  store: Store,
  serviceId: string,
  snapshots: Map<string, Snapshot>,
): Promise<void> {
  try {
    await changeService(store, serviceId, async (db) => {
      const dictionary = await loadDictionary(store, serviceId, db);
      for (const [id, snapshot] of snapshots) {
        const row = await db.snapshot.findUnique({ where: { id }, select: { info: true } });
        if (!row) continue;
        await withdrawSnapshot(db, id);
        const { warnings, goVersion } = snapshot;
        const info = JSON.stringify({ ...JSON.parse(row.info), warnings, goVersion });
        await db.snapshot.updateMany({
          where: { id },
          data: { info, ...encodeAlone(dictionary.intern(snapshot).samples) },
        });
      }
      if (dictionary.hasUnstoredEntries) await appendChunk(store.sqlIn(db), serviceId, dictionary);
      await db.keyframe.deleteMany({ where: { serviceId, snapshots: { none: {} } } });
      // A new epoch makes every thread drop what it has derived from the old stacks.
      const data = {
        dictionaryEpoch: { increment: 1 },
        removedSinceCompaction: { increment: snapshots.size },
      };
      await db.service.updateMany({ where: { id: serviceId }, data });
    });
  } finally {
    store.dictionaries.delete(serviceId);
  }
}
