'use client';

import { Radar } from 'lucide-react';
import { useState, type ReactNode } from 'react';
import { apiUrl, refresh, request } from '@/components/ui/api';
import { Button } from '@/components/ui/button';
import { FormDialog } from '@/components/ui/dialog';
import { Segmented } from '@/components/ui/fields';
import { useRole } from '@/components/ui/session';
import type { PodSelection } from '@/lib/collect/kubernetes/selection';
import { TYPE_LABELS } from './discoveries';
import { pollValues, textOf } from './form-values';
import { NumberField, PollFields, TextField } from './poll-fields';
import styles from './targets.module.css';

const TYPES = ['dns', 'kubernetes', 'httpSd'] as const;
const SERVICE_SOURCES = { kubernetes: 'From the workload', dns: '', httpSd: 'From the labels' };

const SOURCE_FIELDS = {
  dns: {
    label: 'Name and port',
    placeholder: 'api.prod.svc.cluster.local:6060',
    hint: 'Each address of the name is polled, as with a Kubernetes headless service.',
  },
  httpSd: {
    label: 'URL of the document',
    placeholder: 'https://inventory.internal/targets',
    hint: 'A Prometheus http_sd document. If the document needs a login, put user:password in this URL. The credentials below are for the targets that it lists.',
  },
} as const;

/** Only admins see it. */
export function AddDiscovery(): ReactNode {
  const [isOpen, setOpen] = useState(false);
  const [type, setType] = useState<(typeof TYPES)[number]>('dns');
  if (useRole() !== 'admin') return null;

  async function add(form: FormData): Promise<void> {
    const port = Number(form.get('port')) || undefined;
    await request('POST', apiUrl(['discoveries']), {
      ...pollValues(form),
      port,
      [type]: type === 'kubernetes' ? podSelection(form) : textOf(form, 'source'),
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
              options={TYPES.map((value) => ({
                value,
                label: TYPE_LABELS[value],
              }))}
              onChange={setType}
            />
          </div>
          {type === 'kubernetes' ? (
            <PodFields />
          ) : (
            <TextField name="source" required {...SOURCE_FIELDS[type]} />
          )}
          <div className={styles.pair}>
            <TextField
              name="service"
              label="Service"
              required={isDns}
              placeholder={SERVICE_SOURCES[type]}
            />
            <NumberField name="intervalSeconds" label="Interval in seconds" defaultValue={60} />
          </div>
          <PollFields>
            {type === 'kubernetes' && (
              <TextField
                name="context"
                label="Context of the kubeconfig"
                placeholder="The current one"
              />
            )}
            {type === 'httpSd' && (
              <NumberField name="port" label="pprof port" step={1} placeholder="As listed" />
            )}
          </PollFields>
        </FormDialog>
      )}
    </>
  );
}

function PodFields(): ReactNode {
  return (
    <>
      <p className="muted">
        Pods with <code>profiles.grafana.com</code> annotations are polled. The server signs in with
        its own service account or kubeconfig, and must be able to reach the pods&apos; addresses.
      </p>
      <div className={styles.pair}>
        <TextField name="namespaces" label="Namespaces" placeholder="All" />
        <TextField name="selector" label="Label selector" placeholder="app=checkout" />
      </div>
      <NumberField
        name="port"
        label="pprof port"
        step={1}
        placeholder="From the annotations"
        hint="If you give a port, the selected pods do not need annotations."
      />
    </>
  );
}

function podSelection(form: FormData): PodSelection {
  return {
    namespaces: textOf(form, 'namespaces')
      .split(/[\s,]+/)
      .filter(Boolean),
    selector: textOf(form, 'selector') || undefined,
    context: textOf(form, 'context') || undefined,
  };
}
