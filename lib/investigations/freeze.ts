import { UserError } from '@/lib/util/errors';
import type { RangeSelection, Selection } from '@/lib/profile/series/selection';
import type { NewView } from '@/lib/store/investigations';
import { getService } from '@/lib/store/services';
import { getSummary, listSummaries } from '@/lib/store/snapshots/rows';
import type { Store } from '@/lib/store/store';
import { paramName, sidesAt } from '@/lib/views/address';
import type { NewViewFields } from './fields';
import { SAVED_PARAM } from '@/lib/model/investigation';

const SAVABLE_PAGE = /^\/((services|snapshots|explore|compare|alerts|targets)(\/|$)|$)/;
const SERVICE_PAGE_SPAN_MS = 24 * 3_600_000;

/** A saved path becomes a link for others to follow, so it must stay within the dashboard. */
export function parsePagePath(path: string): URL {
  const url = path.startsWith('/') && URL.parse(`http://leakscope${path}`);
  if (url && SAVABLE_PAGE.test(url.pathname)) return url;
  throw new UserError(
    'bad_request',
    'A view\'s path must be a dashboard page, such as "/explore?…".',
  );
}

/** Makes relative and open times absolute, so that the view shows the same data later. */
export async function freezeView(store: Store, view: NewViewFields, now: number): Promise<NewView> {
  const { pathname, searchParams } = parsePagePath(view.path);
  searchParams.delete(SAVED_PARAM);
  const selections: Selection[] = [];
  for (const { prefix, selection } of sidesAt(pathname, searchParams, now)) {
    if ('snapshot' in selection) {
      selections.push({ snapshot: (await getSummary(store, selection.snapshot)).id });
      continue;
    }
    const bounds = await boundsOf(store, selection, now);
    for (const [field, time] of Object.entries(bounds)) {
      searchParams.set(paramName(prefix, field), new Date(time).toISOString());
    }
    selections.push({ ...selection, ...bounds });
  }
  const path = searchParams.size > 0 ? `${pathname}?${searchParams}` : pathname;
  return { ...view, path, selections };
}

async function boundsOf(
  store: Store,
  range: RangeSelection,
  now: number,
): Promise<{ from: number; to: number }> {
  const { id } = await getService(store, range.service);
  const endAt = async (newestFirst: boolean): Promise<number> =>
    (await listSummaries(store.db, id, range, { limit: 1, newestFirst }))[0]?.capturedAt ?? now;
  const to = range.to ?? (await endAt(true));
  // Only a service's own pages span every kind, and they open on its last day.
  const from = range.from ?? (range.kind ? await endAt(false) : to - SERVICE_PAGE_SPAN_MS);
  return { from: Math.max(0, from), to };
}
