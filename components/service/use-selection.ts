'use client';

import { parseAsString, useQueryState } from 'nuqs';
import type { Span } from '@/components/charts/series';
import { parseTime } from '@/lib/profile/series/selection';
import { isoRange } from '@/components/view/range';

/** The stretch of time that has been dragged over, as `selected=FROM/TO`. */
export function useSelection(): [Span | null, (selection: Span | null) => void] {
  const [text, setText] = useQueryState(
    'selected',
    parseAsString.withOptions({ history: 'replace' }),
  );
  const [from, to] = text?.split('/').map(parseTime) ?? [];
  return [
    from < to ? { from, to } : null,
    (selection) => void setText(selection && Object.values(isoRange(selection)).join('/')),
  ];
}
