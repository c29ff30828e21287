import { UserError } from '@/lib/util/errors';
import { Dictionary } from '../encoding/dictionary';
import type { Db, Store } from '../store';

/**
 * The service's dictionary, brought up to date. Read snapshots first and this second, so that it
 * has all their entries. A thread runs one such task at a time, since the copy is shared.
 */
export async function loadDictionary(
  store: Store,
  serviceId: string,
  db: Db = store.db,
): Promise<Dictionary> {
  let dictionary = store.dictionaries.get(serviceId);
  // Chunks count only if the epoch is the same before and after reading them.
  for (let unread: { data: Uint8Array }[] = []; ;) {
    const state = await db.service.findUnique({
      where: { id: serviceId },
      select: { dictionaryEpoch: true, dictionaryChunks: true },
    });
    if (!state) throw new UserError('gone', 'The service has been deleted.');
    if (dictionary?.epoch === state.dictionaryEpoch) {
      for (const { data } of unread) dictionary.addChunk(data);
    } else {
      dictionary = new Dictionary(state.dictionaryEpoch);
    }
    if (dictionary.chunks >= state.dictionaryChunks) break;
    unread = await db.dictionaryChunk.findMany({
      where: { serviceId, position: { gte: dictionary.chunks } },
      orderBy: { position: 'asc' },
      select: { data: true },
    });
  }
  // Setting the same value again would keep its old size.
  store.dictionaries.delete(serviceId);
  store.dictionaries.set(serviceId, dictionary);
  return dictionary;
}

/** Call with the service locked. */
export async function appendChunk(
  db: Db,
  serviceId: string,
  dictionary: Dictionary,
): Promise<void> {
  const position = dictionary.chunks;
  await db.dictionaryChunk.create({
    data: { serviceId, position, data: dictionary.takeChunk() },
    select: { position: true },
  });
  await db.service.updateMany({
    where: { id: serviceId },
    data: { dictionaryEpoch: dictionary.epoch, dictionaryChunks: dictionary.chunks },
  });
}
