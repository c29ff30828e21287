'use client';

import { useQueryStates, type UseQueryStatesReturn } from 'nuqs';
import { createContext, useContext } from 'react';
import type { SourceProps } from '@/components/source/source-link';
import { SETTINGS, type ViewedData } from '@/lib/views/settings';

export function useView(): UseQueryStatesReturn<typeof SETTINGS> {
  return useQueryStates(SETTINGS);
}

export const SubjectContext = createContext<ViewedData | null>(null);

export function useSubject(): ViewedData {
  const subject = useContext(SubjectContext);
  if (!subject) throw new Error('useSubject needs a Workbench');
  return subject;
}

export function useSource(): SourceProps {
  const { service, newest } = useSubject().about.target;
  return { service, version: newest.version, goVersion: newest.goVersion };
}
