'use client';

import { useState, type ReactNode } from 'react';
import { apiUrl, refresh, request } from '@/components/ui/api';
import { FormDialog } from '@/components/ui/dialog';
import { Field, Input, Select } from '@/components/ui/fields';
import type { ServiceJson } from '@/lib/views/service-json';
import { saveEditor, useEditor } from './editor';

const EDITOR_OPTIONS = [
  { value: '', label: 'None' },
  { value: 'vscode', label: 'Visual Studio Code' },
  { value: 'cursor', label: 'Cursor' },
  { value: 'zed', label: 'Zed' },
  { value: 'goland', label: 'GoLand' },
];

export function SourceSettings(props: { service: ServiceJson; onClose: () => void }): ReactNode {
  const { service, onClose } = props;
  const editor = useEditor(service.name);
  const [editorName, setEditorName] = useState<string>(editor?.name ?? '');

  async function save(form: FormData): Promise<void> {
    const sourceTemplate = String(form.get('template')).trim() || null;
    if (sourceTemplate !== service.sourceTemplate) {
      await request('PATCH', apiUrl(['services', service.name]), { sourceTemplate });
      await refresh(apiUrl(['services']));
    }
    saveEditor(service.name, editorName, String(form.get('checkout') ?? '').trim());
  }

  return (
    <FormDialog title="Source links" submitLabel="Save" onSubmit={save} onClose={onClose}>
      <Field
        label={`Link to the code of ${service.name}`}
        hint={
          <>
            Takes <code>{'{version}'}</code>, <code>{'{path}'}</code> and <code>{'{line}'}</code>.
            If paths come out wrong, name the folder that it was built in:{' '}
            <code>{'{path:/build/api/}'}</code>. This is shared with everyone.
          </>
        }
      >
        <Input
          name="template"
          defaultValue={service.sourceTemplate ?? ''}
          placeholder="https://github.com/acme/api/blob/{version}/{path}#L{line}"
        />
      </Field>
      <Field label="Editor" hint="Kept in this browser.">
        <Select value={editorName} options={EDITOR_OPTIONS} onChange={setEditorName} />
      </Field>
      {editorName && (
        <Field
          label="Your checkout"
          hint="Leave it empty if the program was built on this computer."
        >
          <Input name="checkout" defaultValue={editor?.checkout} placeholder="/home/you/src/api" />
        </Field>
      )}
    </FormDialog>
  );
}
