'use client';

import { Radar } from 'lucide-react';
import { useState, type ReactNode } from 'react';
import { apiUrl, refresh, request, useApi } from '@/components/ui/api';
import { Badge } from '@/components/ui/badge';
import { Button } from '@/components/ui/button';
import { ConfirmDialog, FormDialog } from '@/components/ui/dialog';
import { Segmented } from '@/components/ui/fields';
import { Card } from '@/components/ui/page';
import { useRole } from '@/components/ui/session';
import { TimeAgo } from '@/components/ui/time';
import type { DiscoveryJson } from '@/lib/collect/discovery/json';
import { plural } from '@/lib/util/display';
import { pollValues, textOf } from './form-values';
import { NumberField, PollFields, TextField } from './poll-fields';
import styles from './targets.module.css';

const TYPE_LABELS = { dns: 'DNS', httpSd: 'http_sd', fileSd: 'file_sd', file: 'YAML' } as const;

const SOURCE_FIELDS = {
  dns: {
    label: 'Name and port',
    placeholder: 'api.prod.svc.cluster.local:6060',
    hint: 'Each address of the name is polled, as with a Kubernetes headless service.',
  },
  httpSd: {
    label: 'URL of the document',
    placeholder: 'https://inventory.internal/targets',
    hint: 'A Prometheus http_sd document. Put its own user:password in the URL. The credentials below are for its targets.',
  },
} as const;

export function Discoveries(): ReactNode {
  const { data } = useApi<{ discoveries: DiscoveryJson[] }>(apiUrl(['discoveries']), {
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
  const [isRemoving, setRemoving] = useState(false);
  return (
    <li className={styles.item}>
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
              read <TimeAgo value={lastRefreshAt} />
            </span>
          )}
          {inFile && type !== 'file' && <span>from the targets file</span>}
        </p>
        {lastError && <p className={styles.danger}>{lastError}</p>}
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

/** Only admins see it. */
export function AddDiscovery(): ReactNode {
  const [isOpen, setOpen] = useState(false);
  const [type, setType] = useState<keyof typeof SOURCE_FIELDS>('dns');
  if (useRole() !== 'admin') return null;

  async function add(form: FormData): Promise<void> {
    const port = Number(form.get('port')) || undefined;
    await request('POST', apiUrl(['discoveries']), {
      ...pollValues(form),
      port,
      [type]: textOf(form, 'source'),
    });
    await refresh();
  }

  const isDns = type === 'dns';
  return (
    <>
      <Button icon={<Radar />} onClick={() => setOpen(true)}>
        Discover targets
      </Button>
      {isOpen && (
        <FormDialog
          title="Discover targets"
          submitLabel="Add"
          onSubmit={add}
          onClose={() => setOpen(false)}
        >
          <div>
            <Segmented
              label="Source"
              value={type}
              options={(['dns', 'httpSd'] as const).map((value) => ({
                value,
                label: TYPE_LABELS[value],
              }))}
              onChange={setType}
            />
          </div>
          <TextField name="source" required {...SOURCE_FIELDS[type]} />
          <div className={styles.pair}>
            <TextField
              name="service"
              label="Service"
              required={isDns}
              placeholder={isDns ? '' : 'From the labels'}
            />
            <NumberField name="intervalSeconds" label="Interval in seconds" defaultValue={60} />
          </div>
          <PollFields>
            {!isDns && (
              <NumberField name="port" label="pprof port" step={1} placeholder="As listed" />
            )}
          </PollFields>
        </FormDialog>
      )}
    </>
  );
}
