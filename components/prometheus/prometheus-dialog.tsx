'use client';

import { History } from 'lucide-react';
import { useState, type ReactNode } from 'react';
import { pollValues, textOf } from '@/components/targets/form-values';
import { CredentialFields, Section, TextField } from '@/components/targets/poll-fields';
import styles from '@/components/targets/targets.module.css';
import { ApiError, apiUrl, refresh, request, useAction, useApi } from '@/components/ui/api';
import type { ApiReply } from '@/components/ui/api-types';
import { Button } from '@/components/ui/button';
import { Dialog } from '@/components/ui/dialog';
import { useRole } from '@/components/ui/session';
import { ErrorNotice, Loaded, Spinner } from '@/components/ui/states';
import type { PrometheusSourceJson } from '@/lib/collect/prometheus/json';
import type { PreviewJson } from '@/lib/collect/prometheus/preview';
import { plural } from '@/lib/util/display';
import { SelectorPreview } from './selector-preview';

interface Props {
  /** Without it, the form asks for a name. */
  service?: string;
  saved?: PrometheusSourceJson;
  onAdded?: (service: string) => void;
  onClose: () => void;
}

/** Nothing is saved before the person has seen what the selector matches, or why that failed. */
function SourceForm(props: Props & { defaults: ApiReply<'prometheus'> }): ReactNode {
  const { service, saved, defaults, onAdded, onClose } = props;
  const [preview, setPreview] = useState<PreviewJson | 'failed' | null>(null);
  const found = preview === 'failed' ? null : preview;
  const action = useAction(async (form: FormData) => {
    const name = service ?? (textOf(form, 'service') || found?.suggestedService);
    const values = {
      url: textOf(form, 'url'),
      selector: textOf(form, 'selector'),
      instanceLabel: textOf(form, 'instanceLabel'),
      tenant: textOf(form, 'tenant') || (saved && ''),
      credentials: pollValues(form).credentials,
    };
    if (!preview) {
      const asked = { ...values, service: name };
      return request('POST', apiUrl(['prometheus', 'preview']), asked).then(
        setPreview,
        (error: unknown) => {
          if (error instanceof ApiError && error.code === 'target_failed') setPreview('failed');
          throw error;
        },
      );
    }
    if (!name) throw new Error('Name the service.');
    await request('PUT', apiUrl(['services', name, 'prometheus']), values);
    onAdded?.(name);
    onClose();
    void refresh();
  });
  const verb = saved ? 'Save' : `Read ${plural(defaults.days, 'day')}`;
  return (
    <form
      className="stack"
      onChange={({ target }) => target.getAttribute('name') !== 'service' && setPreview(null)}
      onSubmit={(event) => {
        event.preventDefault();
        void action.run(new FormData(event.currentTarget));
      }}
    >
      <TextField
        name="url"
        label="URL"
        required
        placeholder="http://prometheus:9090"
        hint="Thanos and Mimir work too. Credentials that were saved for this URL are used again."
        defaultValue={saved?.url ?? defaults.url ?? undefined}
      />
      <TextField
        name="selector"
        label="Selector"
        required
        autoFocus={!!defaults.url}
        placeholder='{namespace="shop", container="checkout"}'
        hint={`The labels that select this service in the go_goroutines metric.${saved ? ' Changing them replaces the metrics that were read.' : ''}`}
        defaultValue={saved?.selector}
      />
      {!service && (
        <TextField
          name="service"
          label="Service"
          placeholder={found?.suggestedService ?? 'A new or existing name'}
        />
      )}
      <Section title="Credentials and TLS">
        <CredentialFields areSaved={saved?.hasCredentials} />
      </Section>
      <Section title="More options">
        <div className={styles.pair}>
          <TextField name="tenant" label="Tenant, for Mimir" defaultValue={saved?.tenant} />
          <TextField
            name="instanceLabel"
            label="Label that names instances"
            placeholder="pod, or else instance"
            defaultValue={saved?.instanceLabel}
          />
        </div>
      </Section>
      {found && <SelectorPreview preview={found} />}
      <ErrorNotice error={action.error} />
      <div className={styles.buttons}>
        <Button onClick={onClose}>Cancel</Button>
        <Button
          type="submit"
          variant="primary"
          disabled={action.pending}
          icon={action.pending && <Spinner />}
        >
          {!preview ? 'Preview' : found?.total ? verb : 'Save anyway'}
        </Button>
      </div>
    </form>
  );
}

export function PrometheusDialog(props: Props): ReactNode {
  const result = useApi(apiUrl(['prometheus']));
  return (
    <Dialog title="Read from Prometheus" onClose={props.onClose}>
      <Loaded result={result}>{(defaults) => <SourceForm {...props} defaults={defaults} />}</Loaded>
    </Dialog>
  );
}

/** Only admins see it. */
export function AddPrometheus(props: Pick<Props, 'service' | 'onAdded'>): ReactNode {
  const [isOpen, setOpen] = useState(false);
  if (useRole() !== 'admin') return null;
  return (
    <>
      <Button icon={<History />} onClick={() => setOpen(true)}>
        Read from Prometheus
      </Button>
      {isOpen && <PrometheusDialog {...props} onClose={() => setOpen(false)} />}
    </>
  );
}
