import type { Silence } from '@/lib/model/alert';
import { UserError } from '@/lib/util/errors';
import { repeatBy } from './channels';
import { newId } from '../ids';
import type { Store } from '../store';

/** Those in force, the soonest to end first. */
export function listSilences(store: Store, now: number): Promise<Silence[]> {
  return store.db.silence.findMany({
    where: { expiresAt: { gt: now } },
    orderBy: [{ expiresAt: 'asc' }, { id: 'asc' }],
  });
}

/** Alertmanagers become due with each change, and their repeat passes it on. */
export function createSilence(store: Store, fields: Omit<Silence, 'id'>): Promise<Silence> {
  return store.db.$transaction(async (db) => {
    await repeatBy(db, 0);
    return db.silence.create({ data: { id: newId(), ...fields } });
  });
}

export async function deleteSilence(store: Store, id: string): Promise<void> {
  const { count } = await store.db.$transaction(async (db) => {
    await repeatBy(db, 0);
    return db.silence.deleteMany({ where: { id } });
  });
  if (count === 0) throw new UserError('not_found', 'There is no such silence. It may have ended.');
}

export async function deleteExpiredSilences(store: Store, now: number): Promise<void> {
  await store.db.silence.deleteMany({ where: { expiresAt: { lte: now } } });
}
