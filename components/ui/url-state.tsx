'use client';

import { NuqsAdapter } from 'nuqs/adapters/next/app';
import type { ReactNode } from 'react';
import { guardHistory } from './history-guard';

const noteQuery = typeof window === 'undefined' ? undefined : guardHistory(history, location);

/** Lets pages keep their settings in the URL, each change as one step of history. */
export function UrlState({ children }: { children: ReactNode }): ReactNode {
  return (
    <NuqsAdapter defaultOptions={{ history: 'push' }} processUrlSearchParams={noteQuery}>
      {children}
    </NuqsAdapter>
  );
}
