'use client';

import { useState, type ReactNode } from 'react';
import { apiUrl, refresh, request } from '@/components/ui/api';
import { FormDialog } from '@/components/ui/dialog';
import { Field, Input, TextArea } from '@/components/ui/fields';
import type { Investigation, InvestigationEdit } from '@/lib/model/investigation';
import styles from './investigations.module.css';

export type Change = Omit<InvestigationEdit, 'revision'>;

/** Applies a change to the revision given. Whatever happens, the page then shows what is stored. */
export async function saveChange({ id, revision }: Investigation, change: Change): Promise<void> {
  try {
    await request('PATCH', apiUrl(['investigations', id]), { ...change, revision });
  } finally {
    await refresh(apiUrl(['investigations']));
  }
}

interface Text {
  title: string;
  note: string;
}

function textOf(investigation: Investigation, viewId?: string): Text | undefined {
  if (viewId) return investigation.views.find(({ id }) => id === viewId);
  return { title: investigation.title, note: investigation.notes };
}

interface EditDialogProps {
  investigation: Investigation;
  /** Edits this view's title and note, in place of the investigation's. */
  viewId?: string;
  onClose: () => void;
}

/** Others' changes to other parts are kept. A change to this text is shown before it is replaced. */
export function EditDialog({ investigation, viewId, onClose }: EditDialogProps): ReactNode {
  const [opened] = useState(() => textOf(investigation, viewId)!);
  const [theirs, setTheirs] = useState<Text | null>(null);

  async function save(form: FormData): Promise<void> {
    const mine = { title: String(form.get('title')), note: String(form.get('note')) };
    const current = await request('GET', apiUrl(['investigations', investigation.id]));
    const [stored, seen] = [textOf(current, viewId), theirs ?? opened];
    if (!stored)
      throw new Error('Someone removed this view. Copy your text before you close this.');
    if (stored.title !== seen.title || stored.note !== seen.note) {
      setTheirs(stored);
      void refresh(apiUrl(['investigations']));
      const advice = 'Copy what you need from their version, then save again to replace it.';
      throw new Error(`Someone else changed this while you were editing. ${advice}`);
    }
    const views = current.views.map(({ id }) => ({ id, ...(id === viewId && mine) }));
    await saveChange(current, viewId ? { views } : { title: mine.title, notes: mine.note });
  }

  return (
    <FormDialog
      wide
      title={viewId ? 'Edit view' : 'Edit investigation'}
      submitLabel={theirs ? 'Replace their version' : 'Save'}
      onSubmit={save}
      onClose={onClose}
    >
      <Field label="Title">
        <Input name="title" required maxLength={200} defaultValue={opened.title} />
      </Field>
      <Field label="Notes" hint="Markdown works.">
        <TextArea name="note" rows={10} defaultValue={opened.note} />
      </Field>
      {theirs && (
        <section aria-label="Their version">
          <h3>Their version</h3>
          <pre className={styles.theirs}>{`${theirs.title}\n\n${theirs.note}`}</pre>
        </section>
      )}
    </FormDialog>
  );
}
