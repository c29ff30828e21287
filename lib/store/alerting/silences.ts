import type { Silence } from '@/lib/model/alert';
import { UserError } from '@/lib/util/errors';
import { newId } from '../ids';
import type { Store } from '../store';

/** Those in force, the soonest to end first. */
export function listSilences(store: Store, now: number): Promise<Silence[]> {
  return store.db.silence.findMany({
    where: { expiresAt: { gt: now } },
    orderBy: [{ expiresAt: 'asc' }, { id: 'asc' }],
  });
}

export function createSilence(store: Store, fields: Omit<Silence, 'id'>): Promise<Silence> {
  return store.db.silence.create({ data: { id: newId(), ...fields } });
}

export async function deleteSilence(store: Store, id: string): Promise<void> {
  const { count } = await store.db.silence.deleteMany({ where: { id } });
  if (count === 0) throw new UserError('not_found', 'There is no such silence. It may have ended.');
}

export async function deleteExpiredSilences(store: Store, now: number): Promise<void> {
  await store.db.silence.deleteMany({ where: { expiresAt: { lte: now } } });
}
