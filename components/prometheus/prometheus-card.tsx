'use client';

import { useState, type ReactNode } from 'react';
import { Flag } from '@/components/targets/poll-fields';
import { apiUrl, refresh, request } from '@/components/ui/api';
import { Button } from '@/components/ui/button';
import { FormDialog } from '@/components/ui/dialog';
import { Card, Facts } from '@/components/ui/page';
import { useRole } from '@/components/ui/session';
import { Loaded } from '@/components/ui/states';
import { Time } from '@/components/ui/time';
import { AddPrometheus, PrometheusDialog } from './prometheus-dialog';
import { SourceState, usePrometheusSource } from './prometheus-state';

export function PrometheusCard({ service }: { service: string }): ReactNode {
  const result = usePrometheusSource(service);
  const saved = result.data?.source;
  const [open, setOpen] = useState<'edit' | 'stop' | null>(null);
  const onClose = (): void => setOpen(null);
  async function stop(form: FormData): Promise<void> {
    const figures = form.has('figures') ? 'true' : undefined;
    await request('DELETE', apiUrl(['services', service, 'prometheus'], { figures }));
    await refresh();
  }
  const changes = useRole() === 'admin' && (
    <>
      <Button onClick={() => setOpen('edit')}>Change…</Button>
      <Button onClick={() => setOpen('stop')}>Stop reading…</Button>
    </>
  );
  return (
    <Card title="Prometheus" actions={saved ? changes : <AddPrometheus service={service} />}>
      <Loaded result={result}>
        {({ source }) =>
          source ? (
            <>
              <SourceState source={source} />
              <Facts
                items={[
                  ['URL', source.url],
                  ['Selector', <code key="selector">{source.selector}</code>],
                  ['Read up to', <Time key="until" value={source.readUntil} />],
                ]}
              />
            </>
          ) : (
            <p className="muted">
              Imports weeks of history for RSS, heap, goroutines, container limits and restarts, and
              then keeps it up to date.
            </p>
          )
        }
      </Loaded>
      {open === 'edit' && saved && <PrometheusDialog {...{ service, saved, onClose }} />}
      {open === 'stop' && (
        <FormDialog
          danger
          title="Stop reading from Prometheus?"
          submitLabel="Stop reading"
          onSubmit={stop}
          onClose={onClose}
        >
          <Flag name="figures" label="Also delete the metrics that were read" />
        </FormDialog>
      )}
    </Card>
  );
}
