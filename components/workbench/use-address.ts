'use client';

import { usePathname, useSearchParams } from 'next/navigation';
import { useState } from 'react';
import { formatSelection, type Selection } from '@/lib/profile/series/selection';
import { withPrefix } from '@/lib/util/path-prefix';
import { queryOf, withQuery, type Query } from '@/lib/util/url';
import { paramName, sidesAt, type AddressedSide } from '@/lib/views/address';
import type { Sides } from '@/lib/views/settings';

export interface Address {
  params: URLSearchParams;
  /** Base before target. Empty when the link cannot be read. */
  selections: Selection[];
  sides?: Sides;
  error?: Error;
  /** The parameters that pin relative times to what is on screen. */
  frozen: Query;
  /** Sets and removes parameters as one step of history, and moves "now" up to the present. */
  change: (query: Query) => void;
}

/** The data that the page's address names. "now" stands still until the range is changed. */
export function useAddress(): Address {
  const pathname = usePathname();
  const params = useSearchParams();
  const [now, setNow] = useState(() => Date.now());

  function change(query: Query): void {
    // `params` may still lack a setting that was changed a moment ago.
    const current = queryOf(new URLSearchParams(location.search));
    const url = withQuery(withPrefix(pathname), { ...current, ...query });
    if (url !== location.pathname + location.search) history.pushState(null, '', url);
    setNow(Date.now());
  }

  try {
    const found = sidesAt(pathname, params, now);
    const selections = found.map(({ selection }) => selection);
    const [target, base] = selections.map(formatSelection).reverse();
    return {
      params,
      selections,
      sides: target ? { target, base } : undefined,
      frozen: timesOf(found),
      change,
    };
  } catch (error) {
    return { params, selections: [], error: error as Error, frozen: {}, change };
  }
}

function timesOf(sides: AddressedSide[]): Query {
  const times: Query = {};
  for (const { prefix, selection } of sides) {
    if ('snapshot' in selection) continue;
    for (const field of ['from', 'to'] as const) {
      const time = selection[field];
      if (time !== undefined) times[paramName(prefix, field)] = new Date(time).toISOString();
    }
  }
  return times;
}
