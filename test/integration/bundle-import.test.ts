import { gunzipSync, gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { DEFAULT_LIMITS } from '@/lib/formats/limits';
import { importBundle } from '@/lib/investigations/bundle-import';
import { writeBundle } from '@/lib/investigations/bundle-write';
import { createInvestigation } from '@/lib/investigations/create';
import type { TaskContext } from '@/lib/platform/task';
import { deleteInvestigation, listPinnedIds } from '@/lib/store/investigations';
import { deleteSnapshot } from '@/lib/store/snapshots/edit';
import { loadSnapshot } from '@/lib/store/snapshots/load';
import type { Store } from '@/lib/store/store';
import { byFunction, heapOf } from '../support/snapshots';
import { onBothDatabases } from '../support/stores';

const TABLES = [
  'Service',
  'Snapshot',
  'DictionaryChunk',
  'Series',
  'Rollup',
  'Investigation',
  'Pin',
];

function rowsOf({ db }: Store) {
  return Promise.all(TABLES.map((table) => db.$queryRawUnsafe(`SELECT * FROM "${table}"`)));
}

onBothDatabases((under) => {
  test('an import that fails at its last write leaves nothing, and can be made again', async () => {
    const { store, other } = under;
    const ids = [
      await under.save(heapOf({ 'main.a': [1, 10] }), 1000),
      await under.save(heapOf({ 'main.b': [2, 20] }), 2000),
    ];
    const views = ids.map((id) => ({ title: 'Heap', note: '', path: `/snapshots/${id}` }));
    const { id } = await createInvestigation(store, { title: 'Leak', notes: '', views });
    const text = gunzipSync(await writeBundle(store, id)).toString();
    await deleteInvestigation(store, id);
    await deleteSnapshot(store, ids[1]);
    // One adds a stack to a service that is here, and the other brings its service.
    const bundles = [text.replace('main.b', 'main.c'), text.replaceAll('"api"', '"new"')];
    const bring = (to: Store, bundle: string) =>
      importBundle({ store: to, limits: DEFAULT_LIMITS } as TaskContext, gzipSync(bundle));

    const before = await rowsOf(other);
    const seenMeanwhile: unknown[] = [];
    const db = store.db.$extends({
      query: {
        pin: {
          async createMany() {
            // All that a kill at this point would leave.
            seenMeanwhile.push(await rowsOf(other));
            throw new Error('The disk is full');
          },
        },
      },
    });
    for (const bundle of bundles) {
      await expect(bring({ ...store, db } as unknown as Store, bundle)).rejects.toThrow('disk');
    }
    expect([...seenMeanwhile, await rowsOf(other)]).toEqual([before, before, before]);

    const imported = await bring(store, bundles[0]);
    const [twin, added] = await listPinnedIds(other, imported.id);
    expect(twin).toBe(ids[0]);
    for (const reader of [store, other]) {
      expect(Object.keys(byFunction(await loadSnapshot(reader, added)))).toEqual(['main.c']);
    }
  });
});
