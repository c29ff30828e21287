'use client';

import { useQueryStates, type UseQueryStatesReturn } from 'nuqs';
import { createContext, useContext } from 'react';
import type { SourceProps } from '@/components/source/source-link';
import { SETTINGS, type ViewedData } from '@/lib/views/settings';

export function useView(): UseQueryStatesReturn<typeof SETTINGS> {
  return useQueryStates(SETTINGS);
}

export const ViewedDataContext = createContext<ViewedData | null>(null);

export function useViewedData(): ViewedData {
  const viewed = useContext(ViewedDataContext);
  if (!viewed) throw new Error('useViewedData needs a Workbench');
  return viewed;
}

export function useSource(): SourceProps {
  const { service, newest } = useViewedData().about.target;
  return { service, version: newest.version, goVersion: newest.goVersion };
}
