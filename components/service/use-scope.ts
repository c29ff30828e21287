'use client';

import { parseAsString, useQueryStates } from 'nuqs';
import { useNow } from '@/components/ui/time';
import type { ServiceJson } from '@/lib/views/service-json';
import { resolveScope, type Scope, type ScopeParams } from '@/components/view/range';

const PARAMS = {
  last: parseAsString,
  from: parseAsString,
  to: parseAsString,
  instance: parseAsString,
};

export function useScope(service: ServiceJson): Scope {
  return resolveScope(useQueryStates(PARAMS)[0], service, useNow());
}

/** The list's page and the dragged selection belong to the old range, and go with it. */
export function useSetScope(): (changes: Partial<ScopeParams>) => void {
  const [, setParams] = useQueryStates({
    ...PARAMS,
    cursor: parseAsString,
    selected: parseAsString,
  });
  return (changes) => void setParams({ ...changes, cursor: null, selected: null });
}
