'use client';

import { usePathname } from 'next/navigation';
import { parseAsString, useQueryStates } from 'nuqs';
import { useState } from 'react';
import { formatSelection, type Selection } from '@/lib/profile/series/selection';
import type { Query } from '@/lib/util/url';
import { ADDRESS_PARAMS, paramName, sidesAt, type AddressedSide } from '@/lib/views/address';
import type { Sides } from '@/lib/views/settings';

const PARSERS = Object.fromEntries(ADDRESS_PARAMS.map((name) => [name, parseAsString]));

export interface Address {
  /** Only those that name the data. The view's settings are in `useView`. */
  params: URLSearchParams;
  /** Base before target. Empty when the link cannot be read. */
  selections: Selection[];
  sides?: Sides;
  error?: Error;
  /** The parameters that pin relative times to what is on screen. */
  frozen: Query;
  /** Sets and removes those parameters as one step of history, and moves "now" up to the present. */
  change: (query: Query) => void;
}

/** The data that the page's address names. "now" stands still until the range is changed. */
export function useAddress(): Address {
  const pathname = usePathname();
  const [values, setValues] = useQueryStates(PARSERS);
  const params = new URLSearchParams(
    Object.entries(values).filter((entry): entry is [string, string] => entry[1] !== null),
  );
  const [now, setNow] = useState(() => Date.now());

  function change(query: Query): void {
    const wanted = Object.entries(query).map(
      ([name, value]) => [name, value?.toString() ?? null] as const,
    );
    // A change that changes nothing must add no step to history.
    void setValues((old) =>
      Object.fromEntries(wanted.filter(([name, text]) => text !== old[name])),
    );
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
