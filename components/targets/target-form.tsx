'use client';

import { useState, type ReactNode } from 'react';
import { apiUrl, request, useAction } from '@/components/ui/api';
import { Button } from '@/components/ui/button';
import { ErrorNotice, Spinner } from '@/components/ui/states';
import type { TargetJson } from '@/lib/collect/polling/json';
import type { Probe } from '@/lib/collect/polling/probe';
import { pollValues, textOf } from './form-values';
import { NumberField, PollFields, TextField } from './poll-fields';
import { ProbeResult } from './probe-result';
import styles from './targets.module.css';

interface TargetFormProps {
  saved?: TargetJson;
  service?: string;
  onSave: (values: Record<string, unknown>) => Promise<void>;
}

/** Saving tries the URL first. If that fails it says why, and saves only when asked again. */
export function TargetForm({ saved, service, onSave }: TargetFormProps): ReactNode {
  const [probe, setProbe] = useState<Probe | null>(null);
  const hasFailed = probe?.ok === false;
  const action = useAction(async (form: FormData, isTest: boolean) => {
    const values = { ...pollValues(form), url: textOf(form, 'url') };
    let found = probe;
    if (isTest || !hasFailed) {
      found = await request('POST', apiUrl(['targets', 'probe']), {
        ...values,
        id: saved?.id,
      });
      setProbe(found);
      if (isTest || !found.ok) return;
    }
    const name = textOf(form, 'service') || (found?.ok && found.program);
    if (!name)
      throw new Error('Enter a service name. Leakscope could not get one from the process.');
    await onSave({ ...values, service: name });
  });
  const verb = saved ? 'Save' : 'Add';
  const hasOwnName = saved && !saved.url.endsWith(`//${saved.instance}`);

  return (
    <form
      className="stack"
      onChange={({ target }) => target.getAttribute('name') !== 'service' && setProbe(null)}
      onSubmit={(event) => {
        event.preventDefault();
        void action.run(new FormData(event.currentTarget), false);
      }}
    >
      <TextField
        name="url"
        label="URL"
        required
        placeholder="localhost:6060"
        hint="Where the process serves net/http/pprof. Any pprof URL will do."
        defaultValue={saved?.url}
      />
      <div className={styles.pair}>
        <TextField
          name="service"
          label="Service"
          placeholder="The program's name"
          defaultValue={saved?.service ?? service}
        />
        <NumberField
          name="intervalSeconds"
          label="Interval in seconds"
          defaultValue={saved?.intervalSeconds ?? 60}
        />
      </div>
      <PollFields saved={saved}>
        <TextField
          name="instance"
          label="Instance"
          placeholder="host:port"
          defaultValue={hasOwnName ? saved.instance : undefined}
        />
      </PollFields>
      {probe && <ProbeResult probe={probe} />}
      <ErrorNotice error={action.error} />
      <div className={styles.buttons}>
        <Button
          disabled={action.pending}
          onClick={({ currentTarget: { form } }) =>
            form?.reportValidity() && void action.run(new FormData(form), true)
          }
        >
          Test
        </Button>
        <Button
          type="submit"
          variant="primary"
          disabled={action.pending}
          icon={action.pending && <Spinner />}
        >
          {hasFailed ? `${verb} anyway` : verb}
        </Button>
      </div>
    </form>
  );
}
