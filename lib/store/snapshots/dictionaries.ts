import { UserError } from '@/lib/util/errors';
import { Dictionary } from '../encoding/dictionary';
import { insertRow, type Db, type RunSql, type Store } from '../store';

const FIND_STATE = `
  SELECT "dictionaryEpoch" AS "epoch", "dictionaryChunks" AS "chunks" FROM "Service" WHERE "id" = $1`;
const SAVE_STATE = `
  UPDATE "Service" SET "dictionaryEpoch" = $2, "dictionaryChunks" = $3 WHERE "id" = $1`;
const CHUNKS_FROM = `
  SELECT "data" FROM "DictionaryChunk" WHERE "serviceId" = $1 AND "position" >= $2
  ORDER BY "position"`;

/**
 * The service's dictionary, brought up to date. Read snapshots first and this second, so that it
 * has all their entries. A thread runs one such task at a time, since the copy is shared.
 */
export async function loadDictionary(
  store: Store,
  serviceId: string,
  transaction?: Db,
): Promise<Dictionary> {
  const sql = transaction ? store.sqlIn(transaction) : store.sql;
  let dictionary = store.dictionaries.get(serviceId);
  // Chunks count only if the epoch is the same before and after reading them.
  for (let unread: { data: Uint8Array }[] = []; ;) {
    const [state] = await sql<{ epoch: number; chunks: number }>(FIND_STATE, [serviceId]);
    if (!state) throw new UserError('gone', 'The service has been deleted.');
    if (dictionary?.epoch === state.epoch) {
      for (const { data } of unread) dictionary.addChunk(data);
    } else {
      dictionary = new Dictionary(state.epoch);
    }
    if (dictionary.chunks >= state.chunks) break;
    unread = await sql(CHUNKS_FROM, [serviceId, dictionary.chunks]);
  }
  store.dictionaries.set(serviceId, dictionary);
  return dictionary;
}

/** Call with the service locked. */
export async function appendChunk(
  sql: RunSql,
  serviceId: string,
  dictionary: Dictionary,
): Promise<void> {
  const position = dictionary.chunks;
  await insertRow(sql, 'DictionaryChunk', { serviceId, position, data: dictionary.takeChunk() });
  await sql(SAVE_STATE, [serviceId, dictionary.epoch, dictionary.chunks]);
}
