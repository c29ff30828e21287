'use client';

import type { ReactNode } from 'react';
import { FormDialog } from '@/components/ui/dialog';
import { Field, Input } from '@/components/ui/fields';
import { useView } from '@/components/view/view-state';

const FILTERS = [
  ['focus', 'Focus', 'Keeps only the stacks with a matching frame.'],
  ['ignore', 'Ignore', 'Drops the stacks with a matching frame.'],
  ['hide', 'Hide', 'Hides matching frames, and adds their values to their callers.'],
] as const;

export function FilterDialog({ onClose }: { onClose: () => void }): ReactNode {
  const [view, setView] = useView();
  return (
    <FormDialog
      title="Filter stacks"
      description="Each filter takes plain text or a Go regular expression, and matches functions and files."
      submitLabel="Apply"
      onClose={onClose}
      onSubmit={(form) => setView({ ...Object.fromEntries(form), zoom: null })}
    >
      {FILTERS.map(([name, label, hint]) => (
        <Field key={name} label={label} hint={hint}>
          <Input name={name} className="mono" spellCheck={false} defaultValue={view[name]} />
        </Field>
      ))}
    </FormDialog>
  );
}
