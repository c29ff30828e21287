import { UserError } from '@/lib/util/errors';
import type { Store } from '../store';

export function databaseDown(): UserError {
  return new UserError('overloaded', 'The database does not answer.');
}

/** For a caller who must be answered sooner than a lost connection is noticed. SQLite has none. */
export function promptly<T>(store: Store, work: Promise<T>, withinMs: number): Promise<T> {
  if (store.provider === 'sqlite') return work;
  return new Promise((resolve, reject) => {
    const deadline = setTimeout(() => reject(databaseDown()), withinMs);
    work.then(resolve, reject).finally(() => clearTimeout(deadline));
  });
}
