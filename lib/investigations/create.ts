import { insertInvestigation, type NewView } from '@/lib/store/investigations';
import type { Store } from '@/lib/store/store';
import type { NewViewFields } from './fields';
import { freezeView } from './freeze';
import type { Investigation, InvestigationStatus } from '@/lib/model/investigation';

/** Freezes the views' times and pins what they show. Only `complete` reads samples, so without it any thread may call it. */
export async function createInvestigation(
  store: Store,
  input: {
    id?: string;
    title: string;
    notes: string;
    status?: InvestigationStatus;
    views: NewViewFields[];
    /** For one that Leakscope opens by itself. It goes then, unless a person has touched it. */
    expiresAt?: number;
  },
  complete: (view: NewView) => Promise<NewView> = async (view) => view,
): Promise<Investigation> {
  const { id, title, notes, status = 'open', views, expiresAt } = input;
  const now = Date.now();
  const frozen = await Promise.all(
    views.map((view) => freezeView(store, view, now).then(complete)),
  );
  return insertInvestigation(store, { id, title, notes, status, expiresAt }, frozen);
}
