'use client';

import { useState, type ReactNode } from 'react';
import { apiUrl, request, useApi } from '@/components/ui/api';
import type { ApiReply } from '@/components/ui/api-types';
import { Button } from '@/components/ui/button';
import { ConfirmDialog, FormDialog } from '@/components/ui/dialog';
import { Field, Input, Select } from '@/components/ui/fields';
import { Card } from '@/components/ui/page';
import { Loaded } from '@/components/ui/states';
import { Table } from '@/components/ui/table';
import { Time } from '@/components/ui/time';
import type { Role } from '@/lib/store/access/credentials';
import { SecretNotice } from './secret-notice';

type Token = ApiReply<'tokens'>['tokens'][number];

const ROLE_OPTIONS = [
  { value: 'member', label: 'Member: reads, uploads and investigates' },
  { value: 'ingest', label: 'Ingest: only sends data' },
  { value: 'admin', label: 'Admin: also sets targets, channels and tokens' },
] as const;

export function Tokens(): ReactNode {
  const result = useApi(apiUrl(['tokens']));
  const [adding, setAdding] = useState(false);
  const [role, setRole] = useState<Role>('member');
  const [made, setMade] = useState<ApiReply<'tokens', 'POST'>>();
  const [revoking, setRevoking] = useState<Token>();

  async function add(form: FormData): Promise<void> {
    setMade(await request('POST', apiUrl(['tokens']), { name: form.get('name'), role }));
    await result.mutate();
  }

  async function revoke({ id }: Token): Promise<void> {
    await request('DELETE', apiUrl(['tokens', id]));
    if (made?.id === id) setMade(undefined);
    await result.mutate();
  }

  return (
    <Card title="Tokens" actions={<Button onClick={() => setAdding(true)}>New token</Button>}>
      {made && <SecretNotice label={`Token for ${made.name}`} secret={made.secret} />}
      <Loaded result={result}>
        {({ tokens }) => <TokenTable tokens={tokens} onRevoke={setRevoking} />}
      </Loaded>
      {adding && (
        <FormDialog
          title="New token"
          submitLabel="Make token"
          onSubmit={add}
          onClose={() => setAdding(false)}
        >
          <Field label="Who or what it is for">
            <Input name="name" required />
          </Field>
          <Field label="Role">
            <Select value={role} options={ROLE_OPTIONS} onChange={setRole} />
          </Field>
        </FormDialog>
      )}
      {revoking && (
        <ConfirmDialog
          title="Revoke this token?"
          description={`"${revoking.name}" stops working at once, and browsers that signed in with it are signed out.`}
          confirmLabel="Revoke"
          onConfirm={() => revoke(revoking)}
          onClose={() => setRevoking(undefined)}
        />
      )}
    </Card>
  );
}

function TokenTable(props: { tokens: Token[]; onRevoke: (token: Token) => void }): ReactNode {
  if (props.tokens.length === 0) {
    return (
      <p className="muted">
        There are no tokens yet. Make one for each person, and for each program that sends data.
      </p>
    );
  }
  return (
    <Table
      label="Tokens"
      rows={props.tokens}
      rowKey={({ id }) => id}
      columns={[
        { key: 'name', header: 'Name', cell: ({ name }) => <span className="wrap">{name}</span> },
        { key: 'role', header: 'Role', cell: ({ role }) => role },
        { key: 'made', header: 'Made', cell: ({ createdAt }) => <Time value={createdAt} /> },
        {
          key: 'revoke',
          header: 'Action',
          hideHeader: true,
          cell: (token) => (
            <Button small aria-label={`Revoke ${token.name}`} onClick={() => props.onRevoke(token)}>
              Revoke
            </Button>
          ),
        },
      ]}
    />
  );
}
