'use client';

import Link from 'next/link';
import type { ReactNode } from 'react';
import { apiUrl, useApi, type ApiResult } from '@/components/ui/api';
import type { ApiReply } from '@/components/ui/api-types';
import { Notice } from '@/components/ui/badge';
import { useCanEdit } from '@/components/ui/session';
import { Time } from '@/components/ui/time';
import { settingsLink } from '@/components/verdict/links';
import type { PrometheusSourceJson } from '@/lib/collect/prometheus/json';

const REFRESH_MS = { unsettled: 1000, settled: 15_000 };

export function usePrometheusSource(service: string): ApiResult<ApiReply<'services/*/prometheus'>> {
  const url = useCanEdit() ? apiUrl(['services', service, 'prometheus']) : null;
  const source = useApi(url).data?.source;
  const pace = source?.state === 'backfilling' ? REFRESH_MS.unsettled : REFRESH_MS.settled;
  return useApi(url, { refreshMs: source ? pace : 0 });
}

/** Nothing while all is well. */
export function SourceState(props: {
  source: PrometheusSourceJson;
  children?: ReactNode;
}): ReactNode {
  const { state, progress, lastError, lastMatchAt, selector } = props.source;
  if (state === 'following') return null;
  if (state === 'backfilling') {
    return (
      <Notice tone="accent">
        Reading the history from Prometheus, oldest first: {Math.floor(100 * progress)}%. The
        verdict is not final until the import finishes.
      </Notice>
    );
  }
  return (
    <Notice tone={state === 'failing' ? 'danger' : 'warning'}>
      <span className="wrap">
        {state === 'failing' ? (
          `Prometheus cannot be read. ${lastError} Leakscope keeps trying, and will fill the gap.`
        ) : (
          <>
            <code>{selector}</code> has matched no process in Prometheus
            {lastMatchAt && ' since '}
            {lastMatchAt && <Time value={lastMatchAt} />}.
          </>
        )}{' '}
        {props.children}
      </span>
    </Notice>
  );
}

export function PrometheusNotice({ service }: { service: string }): ReactNode {
  const source = usePrometheusSource(service).data?.source;
  if (!source) return null;
  return (
    <SourceState source={source}>
      <Link href={settingsLink(service)}>Open the settings</Link>
    </SourceState>
  );
}
