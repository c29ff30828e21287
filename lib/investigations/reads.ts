import type { ArchiveRead } from '@/lib/platform/archive';
import { sidesAt } from '@/lib/views/address';
import type { NewViewFields } from './fields';
import { parsePagePath } from './freeze';

/** What a view will pin, which must be back from the archive by then. */
export function readsOfView({ path }: Pick<NewViewFields, 'path'>): ArchiveRead[] {
  const { pathname, searchParams } = parsePagePath(path);
  return sidesAt(pathname, searchParams, Date.now()).map(({ selection }) =>
    // Only a service's own pages span every kind, and they open on its last day.
    'snapshot' in selection ? selection : { ...selection, endsAtNewest: !selection.kind },
  );
}
