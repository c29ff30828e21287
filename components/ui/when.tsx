'use client';

import type { ReactNode } from 'react';
import { wallClock } from '@/lib/util/display';
import { usePreferences } from './preferences';
import { TimeAgo, useNow } from './time';

const RECENT_MS = 30 * 86_400_000;

/** How long ago, or the date where that would be hundreds of days. */
export function When({ value }: { value: string }): ReactNode {
  const { timeZone } = usePreferences();
  if (useNow() - Date.parse(value) < RECENT_MS) return <TimeAgo value={value} />;
  return (
    <time className="number" dateTime={value}>
      {wallClock(value, timeZone).split('T')[0]}
    </time>
  );
}
