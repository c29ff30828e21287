'use client';

import { Share2 } from 'lucide-react';
import { useState, type ReactNode } from 'react';
import { apiUrl, request, useAction, useApi } from '@/components/ui/api';
import type { ApiReply } from '@/components/ui/api-types';
import { Notice } from '@/components/ui/badge';
import { Button } from '@/components/ui/button';
import { Dialog } from '@/components/ui/dialog';
import { Select } from '@/components/ui/fields';
import { useCaller } from '@/components/ui/session';
import { ErrorNotice } from '@/components/ui/states';
import { Table } from '@/components/ui/table';
import { Time } from '@/components/ui/time';
import { SecretNotice } from './secret-notice';

const LIFETIMES = [
  { value: '1', label: 'Expires in a day' },
  { value: '7', label: 'Expires in a week' },
  { value: '30', label: 'Expires in 30 days' },
  { value: '', label: 'Never expires' },
];

export function ShareButton({ investigationId }: { investigationId: string }): ReactNode {
  const [open, setOpen] = useState(false);
  return (
    <>
      <Button icon={<Share2 />} onClick={() => setOpen(true)}>
        Share
      </Button>
      {open && (
        <Dialog
          title="Share without login"
          description="Anyone with the link who can reach this server can read this investigation and its views, and nothing else."
          onClose={() => setOpen(false)}
        >
          <ShareLinks investigationId={investigationId} />
        </Dialog>
      )}
    </>
  );
}

function ShareLinks({ investigationId }: { investigationId: string }): ReactNode {
  const url = apiUrl(['investigations', investigationId, 'share-links']);
  const links = useApi(url);
  const [days, setDays] = useState('7');
  const [made, setMade] = useState<ApiReply<'investigations/*/share-links', 'POST'>>();
  const create = useAction(async () => {
    const expiresAt = days && new Date(Date.now() + Number(days) * 86_400_000).toISOString();
    setMade(await request('POST', url, { expiresAt }));
    await links.mutate();
  });
  const revoke = useAction(async (id: string) => {
    await request('DELETE', apiUrl(['investigations', investigationId, 'share-links', id]));
    if (made?.id === id) setMade(undefined);
    await links.mutate();
  });
  const rows = links.data?.shareLinks ?? [];
  const caller = useCaller();
  return (
    <>
      {caller && 'via' in caller && caller.via === 'loopback' && (
        <Notice tone="warning">
          This server has no login and accepts connections only from this machine, so a share link
          works only here and does not limit access. To share with others, start it with{' '}
          <code>--host</code> or set <code>LEAKSCOPE_PUBLIC_URL</code>.
        </Notice>
      )}
      <div className="row">
        <Select aria-label="Expiry" value={days} options={LIFETIMES} onChange={setDays} />
        <Button variant="primary" disabled={create.pending} onClick={() => create.run()}>
          Make a link
        </Button>
      </div>
      <ErrorNotice error={create.error ?? revoke.error ?? links.error} />
      {made && <SecretNotice label="Share link" secret={made.url} />}
      {rows.length > 0 && (
        <Table
          label="Share links"
          rows={rows}
          rowKey={({ id }) => id}
          columns={[
            { key: 'made', header: 'Made', cell: (link) => <Time value={link.createdAt} /> },
            {
              key: 'expires',
              header: 'Expires',
              cell: ({ expiresAt }) => (expiresAt ? <Time value={expiresAt} /> : 'Never'),
            },
            {
              key: 'revoke',
              header: 'Action',
              hideHeader: true,
              cell: ({ id }) => (
                <Button small onClick={() => revoke.run(id)}>
                  Revoke
                </Button>
              ),
            },
          ]}
        />
      )}
    </>
  );
}
