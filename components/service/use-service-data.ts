'use client';

import { useEffect, useRef } from 'react';
import { useSWRConfig } from 'swr';
import { useApi, type ApiResult } from '@/components/ui/api';
import type { ApiReply, ApiUrl, PathWith } from '@/components/ui/api-types';
import type { ServiceJson } from '@/lib/views/service-json';

/** A reply is left alone for this many times as long as it took, so a tab cannot hog the server. */
const REST_FACTOR = 4;
const LONGEST_REST_MS = 15_000;

/** Reads `url`, and reads it again whenever the service's snapshots have changed. */
export function useServiceData<Path extends PathWith<'GET'>>(
  url: ApiUrl<Path> | null,
  service: ServiceJson,
): ApiResult<ApiReply<Path>> {
  const result = useApi(url, { keepPrevious: true });
  const { isValidating, mutate } = result;
  const { cache } = useSWRConfig();
  const stamp = `${service.to} ${service.snapshots}`;
  const asked = useRef({ url, stamp, restUntil: 0 });

  useEffect(() => {
    const last = asked.current;
    if (last.url !== url) {
      // A range that moves with time would otherwise fill the cache of a tab left open.
      if (last.url) cache.delete(last.url);
      asked.current = { url, stamp, restUntil: 0 };
      return;
    }
    if (isValidating || last.stamp === stamp) return;
    // Browsers cut a delay to 32 bits, which can turn a large negative one into days.
    const delay = Math.max(0, Math.min(LONGEST_REST_MS, last.restUntil - Date.now()));
    const timer = setTimeout(async () => {
      const startedAt = Date.now();
      last.stamp = stamp;
      await mutate();
      last.restUntil = Date.now() + (Date.now() - startedAt) * REST_FACTOR;
    }, delay);
    return () => clearTimeout(timer);
  }, [url, stamp, isValidating, mutate, cache]);
  return result;
}
