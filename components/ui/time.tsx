'use client';

import { useSyncExternalStore, type ReactNode } from 'react';
import { formatAgo, formatTime } from '@/lib/util/display';
import { usePreferences } from './preferences';

const TICK_MS = 5000;

function subscribe(notify: () => void): () => void {
  const timer = setInterval(notify, TICK_MS);
  return () => clearInterval(timer);
}

function currentTick(): number {
  return Math.round(Date.now() / TICK_MS) * TICK_MS;
}

/** The present, to within a few seconds. The component renders again as it moves. */
export function useNow(): number {
  return useSyncExternalStore(subscribe, currentTick, currentTick);
}

/** A time in the reader's chosen zone. */
export function Time({ value }: { value: string | number }): ReactNode {
  const { timeZone } = usePreferences();
  return (
    <time className="number" dateTime={new Date(value).toISOString()}>
      {formatTime(value, timeZone)}
    </time>
  );
}

export function TimeAgo({ value }: { value: string | number }): ReactNode {
  const { timeZone } = usePreferences();
  const now = useNow();
  return (
    <time
      className="number"
      dateTime={new Date(value).toISOString()}
      title={formatTime(value, timeZone)}
    >
      {formatAgo(value, now)}
    </time>
  );
}
