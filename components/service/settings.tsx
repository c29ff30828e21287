'use client';

import { Trash2 } from 'lucide-react';
import { useRouter } from 'next/navigation';
import { useState, type ReactNode } from 'react';
import { RulesEditor } from '@/components/alerts/rules-editor';
import { PrometheusCard } from '@/components/prometheus/prometheus-card';
import { CheckoutCard } from '@/components/source/checkout-settings';
import { SourceSettings } from '@/components/source/source-settings';
import { AddTarget } from '@/components/targets/add-target';
import { apiUrl, refresh, request, useAction } from '@/components/ui/api';
import { Button } from '@/components/ui/button';
import { ConfirmDialog } from '@/components/ui/dialog';
import { Field, Input } from '@/components/ui/fields';
import { Card } from '@/components/ui/page';
import { useRole } from '@/components/ui/session';
import { ErrorNotice } from '@/components/ui/states';
import { plural } from '@/lib/util/display';
import type { ServiceJson } from '@/lib/views/service-json';
import { settingsLink } from '@/components/verdict/links';
import { exactSize, parseSize } from './memory-size';
import { ServicePage, WithService } from './service-page';
import styles from './service.module.css';

interface Props {
  service: ServiceJson;
}

function General({ service }: Props): ReactNode {
  const router = useRouter();
  const [isSaved, setSaved] = useState(false);
  const save = useAction(async (form: FormData) => {
    const limit = String(form.get('limit')).trim();
    const memoryLimitBytes = limit ? parseSize(limit) : null;
    if (memoryLimitBytes !== null && !(memoryLimitBytes > 0)) {
      throw new Error(`"${limit}" is not a size. Write it with a unit, as in 512 MiB or 2Gi.`);
    }
    const changes = { name: form.get('name'), memoryLimitBytes };
    const { name } = await request('PATCH', apiUrl(['services', service.name]), changes);
    await refresh();
    if (name !== service.name) router.replace(settingsLink(name));
  });
  return (
    <Card title="General">
      <form
        className="stack"
        onChange={() => setSaved(false)}
        onSubmit={async (event) => {
          event.preventDefault();
          setSaved(await save.run(new FormData(event.currentTarget)));
        }}
      >
        <Field label="Name" hint="Links and senders that use an earlier name keep working.">
          <Input name="name" required maxLength={200} defaultValue={service.name} />
        </Field>
        <Field
          label="Memory limit"
          hint="The limit of one instance, used to estimate the time left. If it is empty, Leakscope uses the container limit or GOMEMLIMIT from the metrics."
        >
          <Input
            name="limit"
            placeholder="For example, 512 MiB"
            defaultValue={service.memoryLimitBytes ? exactSize(service.memoryLimitBytes) : ''}
          />
        </Field>
        <ErrorNotice error={save.error} />
        <div className="row">
          <Button type="submit" variant="primary" disabled={save.pending}>
            Save
          </Button>
          <span role="status" className="muted">
            {isSaved && 'Saved'}
          </span>
        </div>
      </form>
    </Card>
  );
}

function Source({ service }: Props): ReactNode {
  const [isOpen, setOpen] = useState(false);
  return (
    <Card
      title="Source links"
      actions={<Button onClick={() => setOpen(true)}>Set source links…</Button>}
    >
      {service.sourceTemplate ? (
        <code className="wrap">{service.sourceTemplate}</code>
      ) : (
        <p className="muted">
          Give the repository's address, and lines of your own code become links.
        </p>
      )}
      {isOpen && <SourceSettings service={service} onClose={() => setOpen(false)} />}
    </Card>
  );
}

function Removal({ service: { name, snapshots } }: Props): ReactNode {
  const router = useRouter();
  const [isOpen, setOpen] = useState(false);
  async function remove(): Promise<void> {
    await request('DELETE', apiUrl(['services', name]));
    router.replace('/');
  }
  const button = (
    <Button icon={<Trash2 />} onClick={() => setOpen(true)}>
      Delete service…
    </Button>
  );
  return (
    <Card title="Delete" actions={button}>
      <p className="muted">
        Removes the service and all its data. The service comes back if something is still pushing
        data to it.
      </p>
      {isOpen && (
        <ConfirmDialog
          title={`Delete ${name}?`}
          description={`This deletes its ${plural(snapshots, 'snapshot')} and their uploaded files, pinned ones too, along with its findings, targets, alerts and settings. Investigations keep their notes, but their views of this service will be empty. It cannot be undone.`}
          confirmLabel="Delete"
          onConfirm={remove}
          onClose={() => setOpen(false)}
        />
      )}
    </Card>
  );
}

export function SettingsScreen(): ReactNode {
  const isAdmin = useRole() === 'admin';
  return (
    <WithService>
      {(service) => (
        <ServicePage service={service} actions={<AddTarget service={service.name} />}>
          <div className={styles.settings}>
            <General service={service} />
            <PrometheusCard service={service.name} />
            <CheckoutCard service={service.name} />
            <Source service={service} />
            <RulesEditor service={service.name} />
            {isAdmin && <Removal service={service} />}
          </div>
        </ServicePage>
      )}
    </WithService>
  );
}
