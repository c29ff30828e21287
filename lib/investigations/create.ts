import { insertInvestigation } from '@/lib/store/investigations';
import type { Store } from '@/lib/store/store';
import type { NewViewFields } from './fields';
import { freezeView } from './freeze';
import type { Investigation, Status } from '@/lib/model/investigation';

/** Freezes the views' times and pins what they show. It reads no samples, so any thread may call it. */
export async function createInvestigation(
  store: Store,
  input: { id?: string; title: string; notes: string; status?: Status; views: NewViewFields[] },
): Promise<Investigation> {
  const { id, title, notes, status = 'open', views } = input;
  const now = Date.now();
  const frozen = await Promise.all(views.map((view) => freezeView(store, view, now)));
  return insertInvestigation(store, { id, title, notes, status }, frozen);
}
