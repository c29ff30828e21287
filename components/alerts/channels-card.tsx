'use client';

import { Pencil, Plus, Send, Trash2 } from 'lucide-react';
import { useState, type ReactNode } from 'react';
import { apiUrl, refresh, request, useAction, useApi, type ApiResult } from '@/components/ui/api';
import type { ApiReply } from '@/components/ui/api-types';
import { Badge } from '@/components/ui/badge';
import { Button, IconButton } from '@/components/ui/button';
import { ConfirmDialog } from '@/components/ui/dialog';
import { Card } from '@/components/ui/page';
import { useRole } from '@/components/ui/session';
import { Loaded, Spinner } from '@/components/ui/states';
import { TimeAgo } from '@/components/ui/time';
import type { ChannelForm } from '@/lib/alerts/channels/forms';
import type { ChannelJson } from '@/lib/model/alert-json';
import { ChannelDialog } from './channel-dialog';
import { Item, ItemList } from './item-list';
import { REFRESH_MS } from './use-alerts';

export function useChannels(): ApiResult<ApiReply<'channels'>> {
  return useApi(apiUrl(['channels']), { refreshMs: REFRESH_MS });
}

export function ChannelsCard(): ReactNode {
  const isAdmin = useRole() === 'admin';
  const [isAdding, setAdding] = useState(false);
  const result = useChannels();
  const types = result.data?.types;
  const add = isAdmin && (
    <Button small icon={<Plus />} onClick={() => setAdding(true)}>
      Add a channel
    </Button>
  );
  const labels = new Intl.ListFormat('en-GB', { type: 'disjunction' }).format(
    types?.map(({ label }) => label) ?? [],
  );
  const empty = `Alerts show only on this page. ${isAdmin ? 'Add' : 'An admin can add'} a channel: ${labels}.`;
  return (
    <Card flush title="Channels" actions={add}>
      <Loaded result={result}>
        {({ channels, types }) => (
          <ItemList items={channels} empty={empty}>
            {(channel) => <ChannelItem channel={channel} types={types} isAdmin={isAdmin} />}
          </ItemList>
        )}
      </Loaded>
      {isAdding && types && <ChannelDialog types={types} onClose={() => setAdding(false)} />}
    </Card>
  );
}

function ChannelItem(props: {
  channel: ChannelJson;
  types: ChannelForm[];
  isAdmin: boolean;
}): ReactNode {
  const { channel, types, isAdmin } = props;
  const { id, name, type, minSeverity, services, lastAttemptAt, lastError } = channel;
  const [dialog, setDialog] = useState<'edit' | 'remove' | null>(null);
  const close = (): void => setDialog(null);
  const test = useAction(async () => {
    await request('POST', apiUrl(['channels', id, 'test']));
    await refresh(apiUrl(['channels']));
  });
  const heading = (
    <>
      <strong>{name}</strong>
      <Badge>{types.find((each) => each.id === type)?.label ?? type}</Badge>
      {lastAttemptAt && (
        <Badge tone={lastError ? 'danger' : 'ok'}>{lastError ? 'Failing' : 'Working'}</Badge>
      )}
    </>
  );
  const actions = isAdmin && (
    <>
      <Button
        small
        icon={test.pending ? <Spinner /> : <Send />}
        disabled={test.pending}
        onClick={() => test.run()}
      >
        Send a test
      </Button>
      <IconButton label={`Edit ${name}`} icon={<Pencil />} onClick={() => setDialog('edit')} />
      <IconButton label={`Remove ${name}`} icon={<Trash2 />} onClick={() => setDialog('remove')} />
    </>
  );
  return (
    <Item heading={heading} error={test.error?.message ?? lastError} actions={actions}>
      <div className="muted">
        {minSeverity === 'critical' ? 'Critical alerts' : 'All alerts'} of{' '}
        {services.join(', ') || 'all services'}
        {' · '}
        {!lastAttemptAt ? 'nothing sent yet' : lastError ? 'last tried ' : 'last delivered '}
        {lastAttemptAt && <TimeAgo value={lastAttemptAt} />}
      </div>
      {dialog === 'edit' && <ChannelDialog types={types} channel={channel} onClose={close} />}
      {dialog === 'remove' && (
        <ConfirmDialog
          title="Remove the channel?"
          description={`"${name}" gets no more alerts, and its undelivered messages are dropped.`}
          confirmLabel="Remove"
          onConfirm={() => request('DELETE', apiUrl(['channels', id])).then(() => refresh())}
          onClose={close}
        />
      )}
    </Item>
  );
}
