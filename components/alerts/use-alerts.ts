'use client';

import { useMemo } from 'react';
import { apiUrl, refresh, useApi, type ApiResult } from '@/components/ui/api';
import type { ApiReply } from '@/components/ui/api-types';
import { useRole } from '@/components/ui/session';
import type { AlertJson } from '@/lib/model/alert-json';
import { causeOf } from '@/lib/alerts/words';
import type { Query } from '@/lib/util/url';

export const REFRESH_MS = 5000;

export interface AlertMark {
  at: number;
  state: 'firing' | 'critical' | 'resolved';
  text: string;
}

/** Asks nothing for a guest, who may not see alerts. */
export function useAlerts(query: Query): ApiResult<ApiReply<'alerts'>> {
  const role = useRole();
  const url = role === 'admin' || role === 'member' ? apiUrl(['alerts'], query) : null;
  return useApi(url, { refreshMs: REFRESH_MS });
}

/** Alerts, silences and deliveries. */
export function refreshAlerts(): Promise<void> {
  return refresh(apiUrl(['alerts']));
}

/** When a service's alerts fired, turned critical and resolved, for marks on its charts. */
export function useAlertMarks(
  service: string,
  range: { from?: number | string; to?: number | string },
): AlertMark[] {
  // One request serves every range, so that zooming asks nothing.
  const { data } = useAlerts({ service });
  const from = range.from ? new Date(range.from).getTime() : -Infinity;
  const to = range.to ? new Date(range.to).getTime() : Infinity;
  return useMemo(
    () => (data?.alerts ?? []).flatMap(marksOf).filter(({ at }) => at >= from && at <= to),
    [data, from, to],
  );
}

function marksOf(alert: AlertJson): AlertMark[] {
  const moments = [
    [alert.firedAt, 'firing', 'Alert'],
    [alert.escalatedAt, 'critical', 'Critical'],
    [alert.resolvedAt, 'resolved', 'Resolved'],
  ] as const;
  return moments.flatMap(([at, state, label]) =>
    at ? { at: Date.parse(at), state, text: `${label}: ${causeOf(alert)}` } : [],
  );
}
