import { createLoader } from 'nuqs/server';
import { SETTINGS, type Sides, type ViewState } from '@/lib/views/settings';
import { withQuery, type Query } from '@/lib/util/url';
import type { SavedView } from '@/lib/model/investigation';

const ROWS = 10;

/** The query as a route would receive it, for as many rows as an export has. */
export function asSent(query: Query): Record<string, string> {
  return Object.fromEntries(new URLSearchParams(withQuery('', { ...query, limit: ROWS })));
}

/** What a saved view shows. Undefined for pages other than a snapshot, a range or a comparison. */
export function sidesOf({
  path,
  selections,
}: Pick<SavedView, 'path' | 'selections'>): Sides | undefined {
  const [target, base] = selections.toReversed();
  return target && !path.startsWith('/services') ? { target, base } : undefined;
}

export function settingsOf({ path }: Pick<SavedView, 'path'>): ViewState {
  return createLoader(SETTINGS)(new URL(path, 'http://leakscope').searchParams);
}
