'use client';

import { ClipboardPaste, Files, FolderOpen } from 'lucide-react';
import { useRef, useState, type ReactNode } from 'react';
import { Button, type ButtonLook } from '@/components/ui/button';
import { FormDialog } from '@/components/ui/dialog';
import { Field, TextArea } from '@/components/ui/fields';
import { pastedText, pickedFiles } from './files';
import { useUpload } from './use-upload';

function FilePicker({
  label,
  folder,
  ...look
}: ButtonLook & { label: string; folder?: boolean }): ReactNode {
  const input = useRef<HTMLInputElement>(null);
  const { start } = useUpload();
  return (
    <>
      <Button {...look} onClick={() => input.current?.click()}>
        {label}
      </Button>
      <input
        ref={input}
        type="file"
        hidden
        multiple
        {...(folder && { webkitdirectory: '' })}
        onChange={({ currentTarget }) => {
          if (currentTarget.files?.length) start(pickedFiles(currentTarget.files));
          // Choosing the same files again must count as a change.
          currentTarget.value = '';
        }}
      />
    </>
  );
}

/** The ways to hand over data other than dropping it. */
export function Pickers({ primary }: { primary?: boolean }): ReactNode {
  const [isPasting, setPasting] = useState(false);
  const { start } = useUpload();
  return (
    <div className="row">
      <FilePicker label="Choose files" icon={<Files />} variant={primary ? 'primary' : 'default'} />
      <FilePicker label="Choose a folder" icon={<FolderOpen />} folder />
      <Button icon={<ClipboardPaste />} onClick={() => setPasting(true)}>
        Paste text
      </Button>
      {isPasting && (
        <FormDialog
          wide
          title="Paste text"
          submitLabel="Analyze"
          onClose={() => setPasting(false)}
          onSubmit={async (form) => start(pastedText(String(form.get('text'))))}
        >
          <Field
            label="A goroutine dump, a panic, a text profile, a metrics page or a GC trace"
            hint="You do not need to remove log prefixes or unrelated lines."
          >
            <TextArea
              name="text"
              required
              rows={16}
              wrap="off"
              spellCheck={false}
              className="mono"
            />
          </Field>
        </FormDialog>
      )}
    </div>
  );
}
