'use client';

import type { Caller } from '@/lib/platform/access/caller';
import { apiUrl, useApi } from './api';

/** Undefined until it is known. It only decides what to show: the server checks every request. */
export function useCaller(): Caller | undefined {
  return useApi(apiUrl(['session']), { immutable: true }).data;
}

export function useRole(): Caller['role'] | undefined {
  return useCaller()?.role;
}

/** False for a share link's guest, and until the role is known. */
export function useCanEdit(): boolean {
  const role = useRole();
  return role === 'admin' || role === 'member';
}
