import type { Store } from '../store';

/** What a snapshot's row and its index entries take in PostgreSQL, apart from its blobs. */
const ROW_BYTES = 900;

const PAGES_A_STEP = 2000;

async function pragma(store: Store, name: string): Promise<number> {
  const [row] = await store.db.$queryRawUnsafe<Record<string, bigint>[]>(`PRAGMA ${name}`);
  return Number(row[name]);
}

/** The bytes that hold data. PostgreSQL's files do not shrink, so there it is an estimate. */
export async function usedBytes(store: Store): Promise<number> {
  if (store.provider === 'sqlite') {
    const pages = (await pragma(store, 'page_count')) - (await pragma(store, 'freelist_count'));
    return pages * (await pragma(store, 'page_size'));
  }
  const [{ bytes }] = await store.db.$queryRaw<{ bytes: number }[]>`
    SELECT CAST(COALESCE(SUM(n), 0) AS DOUBLE PRECISION) AS bytes FROM (
      SELECT LENGTH("samples") + COALESCE(LENGTH("goroutines"), 0) + ${ROW_BYTES} AS n FROM "Snapshot"
      UNION ALL SELECT LENGTH("data") FROM "Keyframe"
      UNION ALL SELECT LENGTH("data") FROM "DictionaryChunk"
      UNION ALL SELECT LENGTH("data") FROM "FilePart"
      UNION ALL SELECT LENGTH("data") FROM "Rollup") sizes`;
  return bytes;
}

/** Hands SQLite's free pages back to the file system, in steps that let writers in between. */
export async function releaseFreeSpace(store: Store): Promise<void> {
  if (store.provider !== 'sqlite') return;
  for (let free = await pragma(store, 'freelist_count'); free > 0; free -= PAGES_A_STEP) {
    await store.db.$executeRawUnsafe(`PRAGMA incremental_vacuum(${PAGES_A_STEP})`);
  }
}
