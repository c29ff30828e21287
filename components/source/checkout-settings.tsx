'use client';

import { useState, type ReactNode } from 'react';
import { apiUrl, refresh, request, useApi, type ApiResult } from '@/components/ui/api';
import type { ApiUrl } from '@/components/ui/api-types';
import { Button } from '@/components/ui/button';
import { FormDialog } from '@/components/ui/dialog';
import { Checkbox, Field, Input, Select } from '@/components/ui/fields';
import { Card, Facts } from '@/components/ui/page';
import { useRole } from '@/components/ui/session';
import { ErrorNotice } from '@/components/ui/states';
import type { SourceSettingsJson } from '@/lib/source/settings';

const HOSTS = [
  { value: '', label: 'None' },
  { value: 'github', label: 'GitHub' },
  { value: 'gitlab', label: 'GitLab' },
];

const urlOf = (service: string): ApiUrl<'services/*/source'> =>
  apiUrl(['services', service, 'source']);
const useSourceOf = (service: string): ApiResult<SourceSettingsJson> => useApi(urlOf(service));

interface DialogProps {
  service: string;
  onClose: () => void;
}

export function CheckoutDialog(props: DialogProps): ReactNode {
  const { data, error } = useSourceOf(props.service);
  return data ? <Form {...props} stored={data} /> : <ErrorNotice error={error} />;
}

function Form({
  service,
  stored,
  onClose,
}: DialogProps & { stored: SourceSettingsJson }): ReactNode {
  const [kind, setKind] = useState<string>(stored.repository?.kind ?? '');
  const [dropsToken, setDropsToken] = useState(false);
  const hasToken = stored.repository?.hasToken;

  async function save(form: FormData): Promise<void> {
    const text = (name: string): string => String(form.get(name) ?? '').trim();
    const token = text('token') || (dropsToken ? null : undefined);
    await request('PUT', urlOf(service), {
      checkout: text('checkout') || null,
      repository: kind ? { kind, url: text('url'), folder: text('folder'), token } : null,
    });
    await refresh();
  }

  return (
    <FormDialog
      title={`Source code of ${service}`}
      description="Give a checkout, a repository or both. Every member can then read its Go files."
      submitLabel="Save"
      onSubmit={save}
      onClose={onClose}
    >
      <Field
        label="Checkout"
        hint="A folder on the machine that Leakscope runs on. A git repository is read at each snapshot's version."
      >
        <Input
          name="checkout"
          defaultValue={stored.checkout ?? ''}
          placeholder="/home/you/src/api"
        />
      </Field>
      <Field label="Repository host">
        <Select value={kind} options={HOSTS} onChange={setKind} />
      </Field>
      {kind && (
        <>
          <Field label="Repository">
            <Input
              name="url"
              type="url"
              required
              defaultValue={stored.repository?.url}
              placeholder={`https://${kind}.com/acme/api`}
            />
          </Field>
          <Field
            label="Folder"
            hint="The folder that contains go.mod, if it is not the root of the repository."
          >
            <Input name="folder" defaultValue={stored.repository?.folder} />
          </Field>
          <Field
            label="Token"
            hint={
              hasToken
                ? 'Leave this empty to keep the stored token. The stored token is removed if you change the host.'
                : 'The token needs only read access to the code. It is stored encrypted.'
            }
          >
            <Input name="token" type="password" autoComplete="new-password" />
          </Field>
          {hasToken && (
            <Checkbox
              label="Remove the stored token"
              checked={dropsToken}
              onChange={setDropsToken}
            />
          )}
        </>
      )}
    </FormDialog>
  );
}

export function CheckoutCard({ service }: { service: string }): ReactNode {
  const { checkout, repository } = useSourceOf(service).data ?? {};
  const isAdmin = useRole() === 'admin';
  const [isOpen, setOpen] = useState(false);
  return (
    <Card
      title="Source code"
      actions={isAdmin && <Button onClick={() => setOpen(true)}>Set the source…</Button>}
    >
      {checkout || repository ? (
        <Facts
          items={[
            ['Checkout', checkout && <code className="wrap">{checkout}</code>],
            ['Repository', repository && <code className="wrap">{repository.url}</code>],
            ['Folder', repository?.folder],
          ]}
        />
      ) : (
        <p className="muted">
          Once an admin gives a checkout or a repository, findings show your source code.
        </p>
      )}
      {isOpen && <CheckoutDialog service={service} onClose={() => setOpen(false)} />}
    </Card>
  );
}
