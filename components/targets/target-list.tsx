'use client';

import Link from 'next/link';
import { useState, type ReactNode } from 'react';
import { apiUrl, useApi, type ApiResult } from '@/components/ui/api';
import type { ApiReply } from '@/components/ui/api-types';
import { Badge, type BadgeTone } from '@/components/ui/badge';
import { Button } from '@/components/ui/button';
import { Time, TimeAgo } from '@/components/ui/time';
import type { TargetJson } from '@/lib/collect/polling/json';
import { formatBytes, formatCount, formatDuration } from '@/lib/util/display';
import { serviceLink } from '@/lib/model/links';
import { FIGURE_SOURCES } from './probe-result';
import { TargetActions } from './target-actions';
import styles from './targets.module.css';

/** In the order that they are listed. */
export const STATES: Record<TargetJson['state'], { label: string; tone: BadgeTone }> = {
  down: { label: 'Down', tone: 'danger' },
  pending: { label: 'Pending', tone: 'neutral' },
  up: { label: 'Up', tone: 'ok' },
  paused: { label: 'Paused', tone: 'neutral' },
};

export function useTargets(service?: string, isWanted = true): ApiResult<ApiReply<'targets'>> {
  return useApi(isWanted ? apiUrl(['targets'], { service }) : null, { refreshMs: 3000 });
}

interface TargetListProps {
  targets: TargetJson[];
  pageSize: number;
  showsService?: boolean;
}

export function TargetList({ targets, pageSize, showsService }: TargetListProps): ReactNode {
  const [pages, setPages] = useState(1);
  const shown = Object.keys(STATES)
    .flatMap((state) => targets.filter((target) => target.state === state))
    .slice(0, pages * pageSize);
  return (
    <>
      <ul className={styles.list} aria-label="Targets">
        {shown.map((target) => (
          <TargetItem key={target.id} target={target} showsService={showsService} />
        ))}
      </ul>
      {shown.length < targets.length && (
        <div className={styles.more}>
          <Button small onClick={() => setPages(pages * 4)}>
            Show more ({formatCount(targets.length - shown.length)} left)
          </Button>
        </div>
      )}
    </>
  );
}

function TargetItem({
  target,
  showsService,
}: {
  target: TargetJson;
  showsService?: boolean;
}): ReactNode {
  const { state, service, diagnostic, lastError } = target;
  return (
    <li className={styles.item}>
      <div>
        <Badge tone={STATES[state].tone}>{STATES[state].label}</Badge>
      </div>
      <div className={styles.about}>
        <div className="row">
          {showsService && (
            <Link href={serviceLink(service)} prefetch={false}>
              <strong>{service}</strong>
            </Link>
          )}
          <span>{target.instance}</span>
          {target.runningVersion && <Badge>{target.runningVersion}</Badge>}
          {target.discoveryId && <Badge>Discovered</Badge>}
          {diagnostic && <Badge tone="accent">Diagnostic mode</Badge>}
        </div>
        <Details target={target} />
        {lastError && (
          <p className={state === 'down' ? styles.danger : styles.warning}>{lastError}</p>
        )}
      </div>
      <TargetActions target={target} />
    </li>
  );
}

function Details({ target }: { target: TargetJson }): ReactNode {
  const { url, diagnostic, figures, firstFailureAt, lastPollAt, durationMs } = target;
  const { containerLimitBytes } = target;
  const interval = formatDuration((diagnostic ?? target).intervalSeconds * 1000);
  return (
    <p className={styles.details}>
      <span>{url}</span>
      <span>
        every {interval}
        {diagnostic && (
          <>
            {' '}
            until <Time value={diagnostic.endsAt} />
          </>
        )}
      </span>
      {firstFailureAt && (
        <span>
          down since <Time value={firstFailureAt} />
        </span>
      )}
      {lastPollAt && (
        <span>
          {firstFailureAt ? 'tried' : 'polled'} <TimeAgo value={lastPollAt} />
          {durationMs !== null && ` in ${formatDuration(durationMs)}`}
        </span>
      )}
      {containerLimitBytes && <span>limit {formatBytes(containerLimitBytes)}</span>}
      {figures && (
        <span>
          {figures === 'none' ? 'no runtime metrics' : `metrics from ${FIGURE_SOURCES[figures]}`}
        </span>
      )}
    </p>
  );
}
