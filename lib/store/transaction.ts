import { Cache } from '@/lib/util/cache';
import type { Dictionary } from './encoding/dictionary';
import type { Db, Store } from './store';

/**
 * Runs `work` with a store whose writes are all kept or all undone, even through a kill. Its own
 * transactions become part of this one, so an error in one of them must end the work. Other writers
 * wait until then: on SQLite all of them, and on PostgreSQL those of the services that it changes.
 */
export function allOrNothing<T>(store: Store, work: (store: Store) => Promise<T>): Promise<T> {
  const touched = new Set<string>();
  // Entries that may yet be undone must not reach the thread's own cache.
  class Dictionaries extends Cache<Dictionary> {
    override set(serviceId: string, dictionary: Dictionary): void {
      touched.add(serviceId);
      super.set(serviceId, dictionary);
    }
  }
  const dictionaries = new Dictionaries((dictionary) => dictionary.byteSize);
  return store.db
    .$transaction((transaction) => {
      const join = <R>(inner: (db: Db) => Promise<R>): Promise<R> => inner(transaction);
      const db = new Proxy(transaction as Store['db'], {
        get: (target, name) => (name === '$transaction' ? join : Reflect.get(target, name)),
      });
      return work({ ...store, db, sql: store.sqlIn(transaction), dictionaries });
    })
    .finally(() => touched.forEach((serviceId) => dictionaries.delete(serviceId)));
}
