import { Cache } from '@/lib/util/cache';
import type { Dictionary } from './encoding/dictionary';
import type { KnownEntries } from './encoding/known-entries';
import type { Db, Store } from './store';

/**
 * Runs `work` with a store whose writes are all kept or all undone, even through a kill. Its own
 * transactions become part of this one, so an error in one of them must end the work. Other writers
 * wait until then: on SQLite all of them, and on PostgreSQL those of the services that it changes.
 */
export function allOrNothing<T>(store: Store, work: (store: Store) => Promise<T>): Promise<T> {
  const touched = new Set<string>();
  // Entries that may yet be undone must not reach the thread's own cache.
  class OwnCache<Value extends { byteSize: number }> extends Cache<Value> {
    constructor() {
      super((value) => value.byteSize);
    }
    override set(serviceId: string, value: Value): void {
      touched.add(serviceId);
      super.set(serviceId, value);
    }
  }
  const caches = {
    dictionaries: new OwnCache<Dictionary>(),
    knownEntries: new OwnCache<KnownEntries>(),
  };
  return store.db
    .$transaction((transaction) => {
      const join = <R>(inner: (db: Db) => Promise<R>): Promise<R> => inner(transaction);
      const db = new Proxy(transaction as Store['db'], {
        get: (target, name) => (name === '$transaction' ? join : Reflect.get(target, name)),
      });
      return work({ ...store, db, sql: store.sqlIn(transaction), ...caches });
    })
    .finally(() => {
      for (const cache of Object.values(caches)) touched.forEach((id) => cache.delete(id));
    });
}
