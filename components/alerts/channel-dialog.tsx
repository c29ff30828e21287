'use client';

import { useState, type ReactNode } from 'react';
import { apiUrl, refresh, request } from '@/components/ui/api';
import { FormDialog } from '@/components/ui/dialog';
import { Checkbox, Field, Input, Segmented } from '@/components/ui/fields';
import type { ChannelJson } from '@/lib/model/alert-json';
import { CHANNEL_TYPES, type ChannelType } from '@/lib/model/alert';

export const CHANNEL_LABELS: Record<ChannelType, string> = {
  slack: 'Slack',
  webhook: 'Webhook',
  alertmanager: 'Alertmanager',
};

const URL_EXAMPLES: Record<ChannelType, string> = {
  slack: 'https://hooks.slack.com/services/…',
  webhook: 'https://example.com/hooks/leakscope',
  alertmanager: 'http://alertmanager:9093',
};

const UNCHANGED = 'Leave empty to keep it';

function newSecret(): string {
  return `whsec_${btoa(String.fromCharCode(...crypto.getRandomValues(new Uint8Array(24))))}`;
}

/** Edits `channel`, or adds one. */
export function ChannelDialog(props: { channel?: ChannelJson; onClose: () => void }): ReactNode {
  const { channel, onClose } = props;
  const [type, setType] = useState(channel?.type ?? 'slack');
  const [criticalOnly, setCriticalOnly] = useState(channel?.minSeverity === 'critical');
  const [secret] = useState(channel ? '' : newSecret);

  async function submit(form: FormData): Promise<void> {
    const text = (name: string): string => String(form.get(name) ?? '').trim();
    await request(
      channel ? 'PATCH' : 'POST',
      apiUrl(['channels', ...(channel ? [channel.id] : [])]),
      {
        type,
        name: text('name'),
        url: text('url') || undefined,
        secret: text('secret') || undefined,
        bearerToken: text('bearerToken') || undefined,
        minSeverity: criticalOnly ? 'critical' : 'warning',
        services: text('services')
          .split(/\s*,\s*/)
          .filter(Boolean),
      },
    );
    await refresh(apiUrl(['channels']));
  }

  const hidden = { autoComplete: 'off', spellCheck: false, placeholder: channel && UNCHANGED };
  return (
    <FormDialog
      title={channel ? 'Edit the channel' : 'Add a channel'}
      submitLabel={channel ? 'Save' : 'Add'}
      onSubmit={submit}
      onClose={onClose}
    >
      {!channel && (
        <div className="row">
          <Segmented
            label="Type"
            value={type}
            options={CHANNEL_TYPES.map((value) => ({ value, label: CHANNEL_LABELS[value] }))}
            onChange={setType}
          />
        </div>
      )}
      <Field label="Name">
        <Input name="name" required maxLength={200} defaultValue={channel?.name} />
      </Field>
      <Field label="URL" hint="It is stored encrypted, and is not shown again.">
        <Input
          {...hidden}
          name="url"
          required={!channel}
          placeholder={channel ? UNCHANGED : URL_EXAMPLES[type]}
        />
      </Field>
      {type === 'webhook' && (
        <Field
          label="Signing secret"
          hint="Copy it to the receiver now. It is not shown again. Standard Webhooks' libraries need it in base64."
        >
          <Input
            {...hidden}
            name="secret"
            className="mono"
            required={!channel}
            defaultValue={secret}
          />
        </Field>
      )}
      {type !== 'slack' && (
        <Field label="Bearer token" hint="Optional. For a user and password, put them in the URL.">
          <Input {...hidden} name="bearerToken" />
        </Field>
      )}
      <Field label="Services" hint="Names with commas between, where * stands for any text.">
        <Input name="services" placeholder="All" defaultValue={channel?.services.join(', ')} />
      </Field>
      <Checkbox label="Critical alerts only" checked={criticalOnly} onChange={setCriticalOnly} />
    </FormDialog>
  );
}
