'use client';

import { useState, type ReactNode } from 'react';
import { apiUrl, refresh, request } from '@/components/ui/api';
import { FormDialog } from '@/components/ui/dialog';
import { Checkbox, Field, Input, Segmented } from '@/components/ui/fields';
import type { ChannelForm } from '@/lib/alerts/channels/forms';
import type { ChannelJson } from '@/lib/model/alert-json';

const UNCHANGED = 'Leave empty to keep it';

function randomBase64(): string {
  return btoa(String.fromCharCode(...crypto.getRandomValues(new Uint8Array(24))));
}

/** Edits `channel`, or adds one. */
export function ChannelDialog(props: {
  types: ChannelForm[];
  channel?: ChannelJson;
  onClose: () => void;
}): ReactNode {
  const { types, channel, onClose } = props;
  const [type, setType] = useState(channel?.type ?? types[0].id);
  const { urlExample, credentials = [] } = types.find(({ id }) => id === type) ?? {};
  const [criticalOnly, setCriticalOnly] = useState(channel?.minSeverity === 'critical');
  const [random] = useState(randomBase64);

  async function submit(form: FormData): Promise<void> {
    const text = (name: string): string => String(form.get(name) ?? '').trim();
    const fields = {
      type,
      name: text('name'),
      url: text('url') || undefined,
      ...Object.fromEntries(credentials.map(({ name }) => [name, text(name) || undefined])),
      minSeverity: criticalOnly ? 'critical' : 'warning',
      services: text('services')
        .split(/\s*,\s*/)
        .filter(Boolean),
    };
    if (channel) await request('PATCH', apiUrl(['channels', channel.id]), fields);
    else await request('POST', apiUrl(['channels']), fields);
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
            options={types.map(({ id, label }) => ({ value: id, label }))}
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
          placeholder={channel ? UNCHANGED : urlExample}
        />
      </Field>
      {credentials.map(({ name, label, hint, isRequired, randomPrefix }) => (
        <Field key={name} label={label} hint={hint}>
          <Input
            {...hidden}
            name={name}
            className={randomPrefix === undefined ? undefined : 'mono'}
            required={isRequired && !channel}
            defaultValue={channel || randomPrefix === undefined ? '' : randomPrefix + random}
          />
        </Field>
      ))}
      <Field label="Services" hint="Separate names with commas. Use * as a wildcard.">
        <Input name="services" placeholder="All" defaultValue={channel?.services.join(', ')} />
      </Field>
      <Checkbox label="Critical alerts only" checked={criticalOnly} onChange={setCriticalOnly} />
    </FormDialog>
  );
}
