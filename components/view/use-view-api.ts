'use client';

import { useEffect } from 'react';
import { useSWRConfig, type Cache } from 'swr';
import { apiHref, apiUrl, useApi, type ApiResult } from '@/components/ui/api';
import type { ApiPath, ApiReply, ApiUrl } from '@/components/ui/api-types';
import type { Query } from '@/lib/util/url';
import type { About } from '@/lib/views/about';
import type { Sides } from '@/lib/views/settings';

const KEPT_BYTES = 24 * 1024 * 1024;

/** The sizes of answers that are off screen and kept for Back, oldest first. */
const kept = new Map<string, number>();

/** SWR forgets nothing by itself, and every zoom is another answer. */
function retire(cache: Cache, url: string): void {
  kept.set(url, url.length + JSON.stringify(cache.get(url)?.data ?? null).length);
  let total = [...kept.values()].reduce((sum, size) => sum + size, 0);
  for (const [oldest, size] of kept) {
    if (total <= KEPT_BYTES) return;
    cache.delete(oldest);
    kept.delete(oldest);
    total -= size;
  }
}

type ViewOf<Path> = Path extends `views/${infer View}` ? View : never;

/** Reads a view route, or nothing while `query` is null. The last answer stays until the next. */
export function useViewApi<View extends ViewOf<ApiPath>>(
  route: View,
  query: Query | null,
  keepPrevious = true,
): ApiResult<ApiReply<`views/${View}`>> {
  const url = query && (apiHref(['views', ...route.split('/')], query) as ApiUrl<`views/${View}`>);
  const { cache } = useSWRConfig();
  useEffect(() => {
    if (!url) return;
    kept.delete(url);
    return () => retire(cache, url);
  }, [cache, url]);
  return useApi(url, { keepPrevious, immutable: true });
}

export function useAbout(sides: Sides | undefined): ApiResult<About> {
  return useApi(sides ? apiUrl(['views', 'about'], { ...sides }) : null);
}
