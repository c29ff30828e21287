'use client';

import { useState, type ReactNode } from 'react';
import { apiUrl, refresh, request, useApi } from '@/components/ui/api';
import { Badge } from '@/components/ui/badge';
import { Button } from '@/components/ui/button';
import { classes } from '@/components/ui/classes';
import { ConfirmDialog } from '@/components/ui/dialog';
import { Card } from '@/components/ui/page';
import { useRole } from '@/components/ui/session';
import { TimeAgo } from '@/components/ui/time';
import type { DiscoveryJson } from '@/lib/collect/discovery/json';
import { plural } from '@/lib/util/display';
import styles from './targets.module.css';

export const TYPE_LABELS = {
  kubernetes: 'Kubernetes',
  dns: 'DNS',
  httpSd: 'http_sd',
  fileSd: 'file_sd',
  file: 'YAML',
} as const;

export function Discoveries(): ReactNode {
  const { data } = useApi(apiUrl(['discoveries']), {
    refreshMs: 3000,
  });
  if (!data?.discoveries.length) return null;
  return (
    <Card title="Discovery" flush>
      <ul className={styles.list} aria-label="Discovery">
        {data.discoveries.map((discovery) => (
          <DiscoveryItem key={discovery.id} discovery={discovery} />
        ))}
      </ul>
    </Card>
  );
}

function DiscoveryItem({ discovery }: { discovery: DiscoveryJson }): ReactNode {
  const { id, type, source, service, inFile, targetCount, lastRefreshAt, lastError } = discovery;
  const canRemove = useRole() === 'admin' && !inFile;
  const isWatched = type === 'kubernetes';
  const [isRemoving, setRemoving] = useState(false);
  return (
    <li className={classes(styles.item, styles.discovery)}>
      <div>
        <Badge tone={lastError ? 'danger' : 'neutral'}>{TYPE_LABELS[type]}</Badge>
      </div>
      <div className={styles.about}>
        <span>{source}</span>
        <p className={styles.details}>
          <span>
            {plural(targetCount, 'target')}
            {service && ` of ${service}`}
          </span>
          {lastRefreshAt && (
            <span>
              {lastError ? 'checked' : isWatched ? 'watching, checked' : 'read'}{' '}
              <TimeAgo value={lastRefreshAt} />
            </span>
          )}
          {!lastRefreshAt && <span>connecting…</span>}
          {inFile && type !== 'file' && <span>from the targets file</span>}
        </p>
        {lastError && <p className={styles.danger}>{lastError}</p>}
        {isWatched && lastRefreshAt && !lastError && targetCount === 0 && (
          <p>
            No running pod matches yet. Give a pod the annotations{' '}
            <code>profiles.grafana.com/memory.scrape: &quot;true&quot;</code> and{' '}
            <code>profiles.grafana.com/memory.port: &quot;6060&quot;</code>, with its own pprof
            port.
          </p>
        )}
      </div>
      <div>
        {canRemove && (
          <Button small onClick={() => setRemoving(true)}>
            Remove
          </Button>
        )}
      </div>
      {isRemoving && (
        <ConfirmDialog
          title="Remove this discovery?"
          description={`Polling stops for its ${plural(targetCount, 'target')}. Their snapshots stay.`}
          confirmLabel="Remove"
          onConfirm={() => request('DELETE', apiUrl(['discoveries', id])).then(() => refresh())}
          onClose={() => setRemoving(false)}
        />
      )}
    </li>
  );
}
