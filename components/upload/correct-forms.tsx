'use client';

import { useId, type ReactNode } from 'react';
import { apiUrl, useApi } from '@/components/ui/api';
import { Button } from '@/components/ui/button';
import { FormDialog } from '@/components/ui/dialog';
import { Field, Input } from '@/components/ui/fields';
import { usePreferences } from '@/components/ui/preferences';
import { parseWallClock, plural, wallClock } from '@/lib/util/display';
import { lastTimeOf, snapshotsOf, type UploadBatch, type UploadEntry } from './batch';
import { correct } from './correct';
import styles from './upload.module.css';

const LABELS = [
  { name: 'instance', label: 'Instance' },
  { name: 'version', label: 'Version' },
] as const;

/** A field's text, unless the user left it as it was. */
function edited(form: FormData, name: string, initial: string): string | undefined {
  const text = String(form.get(name)).trim();
  return text === initial ? undefined : text;
}

/** The instance and version fields. Where the files differ, a field starts empty and changes none. */
function labelFields(entries: UploadEntry[]): {
  fields: ReactNode;
  read: (form: FormData) => { instance?: string; version?: string };
} {
  const snapshots = snapshotsOf({ entries });
  const found = LABELS.map(({ name, label }) => {
    const values = [...new Set(snapshots.map((snapshot) => snapshot[name]))];
    const isShared = values.length === 1;
    const placeholder = isShared ? 'None' : plural(values.length, name);
    return { name, label, placeholder, initial: isShared ? values[0] : '' };
  });
  return {
    fields: found.map(({ name, label, placeholder, initial }) => (
      <Field key={name + initial} label={label}>
        <Input name={name} defaultValue={initial} placeholder={placeholder} maxLength={200} />
      </Field>
    )),
    read: (form) =>
      Object.fromEntries(found.map(({ name, initial }) => [name, edited(form, name, initial)])),
  };
}

export function BatchForm({ batch }: { batch: UploadBatch }): ReactNode {
  const { service = '', entries } = batch;
  const listId = useId();
  const { data } = useApi(apiUrl(['services']));
  const { fields, read } = labelFields(entries);
  return (
    <form
      className={styles.corrections}
      onSubmit={(event) => {
        event.preventDefault();
        const form = new FormData(event.currentTarget);
        correct({ service: edited(form, 'service', service), ...read(form) });
      }}
    >
      <Field key={service} label="Service">
        <Input name="service" defaultValue={service} list={listId} required maxLength={200} />
      </Field>
      <datalist id={listId}>
        {data?.services.map(({ name }) => (
          <option key={name} value={name} />
        ))}
      </datalist>
      {fields}
      <Button type="submit">Apply to all files</Button>
    </form>
  );
}

export function EntryDialog({
  entry,
  onClose,
}: {
  entry: UploadEntry;
  onClose: () => void;
}): ReactNode {
  const { timeZone } = usePreferences();
  const initial = wallClock(lastTimeOf(entry), timeZone);
  const { fields, read } = labelFields([entry]);
  async function submit(form: FormData): Promise<void> {
    const at = parseWallClock(String(form.get('at')), timeZone);
    correct(
      { ...read(form), at: at === parseWallClock(initial, timeZone) ? undefined : at },
      entry,
    );
  }
  return (
    <FormDialog
      title={`Correct ${entry.file.name}`}
      submitLabel="Save"
      {...{ onClose }}
      onSubmit={submit}
    >
      <Field
        label={`Captured at (${timeZone === 'utc' ? 'UTC' : 'local time'})`}
        hint={
          entry.snapshots.length > 1 &&
          'This sets the time of the last snapshot. The others shift by the same amount.'
        }
      >
        <Input name="at" type="datetime-local" step={1} required defaultValue={initial} />
      </Field>
      {fields}
    </FormDialog>
  );
}
