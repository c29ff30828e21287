'use client';

import { useState, type ComponentProps, type ReactNode } from 'react';
import { Checkbox, Field, Input, Select, TextArea } from '@/components/ui/fields';
import type { TargetJson } from '@/lib/collect/polling/json';
import styles from './targets.module.css';

const SCHEMES = [
  { value: 'none', label: 'None' },
  { value: 'basic', label: 'User and password' },
  { value: 'bearer', label: 'Bearer token' },
  { value: 'header', label: 'Header' },
] as const;

export function TextField(
  props: { label: string; hint?: ReactNode } & ComponentProps<'input'>,
): ReactNode {
  const { label, hint, ...input } = props;
  return (
    <Field label={label} hint={hint}>
      <Input autoComplete="off" autoCapitalize="none" spellCheck={false} {...input} />
    </Field>
  );
}

export function NumberField(props: ComponentProps<typeof TextField>): ReactNode {
  return <TextField type="number" min={1} step="any" {...props} />;
}

/** A checkbox that is in its form's data while it is ticked. */
export function Flag(props: { name: string; label: string; initially?: boolean }): ReactNode {
  const [checked, setChecked] = useState(props.initially ?? false);
  return (
    <>
      <Checkbox label={props.label} checked={checked} onChange={setChecked} />
      {checked && <input type="hidden" name={props.name} />}
    </>
  );
}

export function Section({ title, children }: { title: string; children: ReactNode }): ReactNode {
  return (
    <details className={styles.section}>
      <summary>{title}</summary>
      <div className="stack">{children}</div>
    </details>
  );
}

/** The settings that a target and a discovery share. `children` are further options. */
export function PollFields(props: { saved?: TargetJson; children?: ReactNode }): ReactNode {
  const { saved, children } = props;
  return (
    <>
      <Section title="Credentials and TLS">
        <CredentialFields areSaved={saved?.hasCredentials} />
        <TextField
          name="tlsServerName"
          label="Name in the server's certificate"
          placeholder="The URL's host"
          defaultValue={saved?.tlsServerName}
        />
        <Flag
          name="tlsSkipVerify"
          label="Do not verify the server's certificate"
          initially={saved?.tlsSkipVerify}
        />
      </Section>
      <Section title="More options">
        <div className={styles.pair}>
          {children}
          <TextField
            name="version"
            label="Version"
            placeholder="From its build info"
            defaultValue={saved?.version}
          />
          <TextField
            name="metricsUrl"
            label="Metrics URL"
            placeholder="/metrics or :9090/metrics"
            defaultValue={saved?.metricsUrl}
          />
          <NumberField
            name="timeoutSeconds"
            label="Time-out in seconds"
            min={0.1}
            placeholder="10"
            defaultValue={saved?.timeoutSeconds}
          />
        </div>
        <Flag
          name="forceGc"
          label="Force a GC before each heap profile"
          initially={saved?.forceGc}
        />
        <Flag
          name="goroutineLeaks"
          label="Collect the goroutineleak profile if available (forces a GC every fifth poll)"
          initially={saved?.goroutineLeaks ?? true}
        />
      </Section>
    </>
  );
}

export function CredentialFields({ areSaved }: { areSaved?: boolean }): ReactNode {
  return (
    <>
      {areSaved && (
        <>
          <p className="muted">
            Credentials are saved and are never shown. Entering new credentials replaces all the
            saved ones.
          </p>
          <Flag name="removeCredentials" label="Remove the saved credentials" />
        </>
      )}
      <SignInFields />
      <PemField name="ca" label="CA certificate" />
      <div className={styles.pair}>
        <PemField name="cert" label="Client certificate" />
        <PemField name="key" label="Client key" />
      </div>
    </>
  );
}

function PemField({ name, label }: { name: string; label: string }): ReactNode {
  return (
    <Field label={label}>
      <TextArea name={name} rows={2} className="mono" placeholder="PEM" spellCheck={false} />
    </Field>
  );
}

function SignInFields(): ReactNode {
  const [scheme, setScheme] = useState<(typeof SCHEMES)[number]['value']>('none');
  const secret = { type: 'password', autoComplete: 'new-password' };
  return (
    <>
      <Field label="Authentication">
        <Select value={scheme} options={SCHEMES} onChange={setScheme} />
      </Field>
      {scheme === 'basic' && (
        <div className={styles.pair}>
          <TextField name="username" label="User" />
          <TextField name="password" label="Password" {...secret} />
        </div>
      )}
      {scheme === 'bearer' && <TextField name="bearerToken" label="Token" {...secret} />}
      {scheme === 'header' && (
        <div className={styles.pair}>
          <TextField name="headerName" label="Header name" placeholder="X-Api-Key" />
          <TextField name="headerValue" label="Header value" {...secret} />
        </div>
      )}
    </>
  );
}
