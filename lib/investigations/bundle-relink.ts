import type { NewView } from '@/lib/store/investigations';
import { sidesAt } from '@/lib/views/address';
import type { NewViewFields } from './fields';
import { parsePagePath } from './freeze';

/** Points a view at the snapshots and services as they are known here. */
export function relink(
  view: NewViewFields,
  newIds: Map<string, string>,
  newNames: Map<string, string>,
): NewView {
  const { pathname, searchParams } = parsePagePath(view.path);
  for (const [name, value] of [...searchParams]) {
    const renamed = (name === 'service' ? newNames : newIds).get(value);
    if (renamed) searchParams.set(name, renamed);
  }
  const [before] = sidesAt(pathname, searchParams, 0).map(({ selection }) => selection);
  const segments = pathname.split('/');
  if (before && segments[2]) {
    const renamed =
      'snapshot' in before ? newIds.get(before.snapshot) : newNames.get(before.service);
    if (renamed) segments[2] = encodeURIComponent(renamed);
  }
  const page = segments.join('/');
  // What had been deleted before the export selects nothing, and must not match data that is here.
  const [ids, names] = [new Set(newIds.values()), new Set(newNames.values())];
  const selections = sidesAt(page, searchParams, 0).map(({ selection }) => selection);
  const isWhole = selections.every((selection) =>
    'snapshot' in selection ? ids.has(selection.snapshot) : names.has(selection.service),
  );
  const path = searchParams.size > 0 ? `${page}?${searchParams}` : page;
  return { ...view, path, selections: isWhole ? selections : [] };
}
