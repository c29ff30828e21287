import { createLoader } from 'nuqs/server';
import { SETTINGS, type Sides, type ViewState } from '@/lib/views/settings';
import type { SavedView } from '@/lib/model/investigation';

/** What a saved view shows. Undefined for pages other than a snapshot, a range or a comparison. */
export function sidesOf({ path, selections }: SavedView): Sides | undefined {
  const [target, base] = selections.toReversed();
  return target && !path.startsWith('/services') ? { target, base } : undefined;
}

export function settingsOf({ path }: SavedView): ViewState {
  return createLoader(SETTINGS)(new URL(path, 'http://leakscope').searchParams);
}
