'use client';

import { useState, type ReactNode } from 'react';
import { refresh } from '@/components/ui/api';
import { Notice } from '@/components/ui/badge';
import { Button } from '@/components/ui/button';
import { FormDialog } from '@/components/ui/dialog';
import { Field, Input } from '@/components/ui/fields';
import type { About } from '@/lib/views/about';
import { sendBinary } from './send-binary';

/** Offers to name a snapshot's address-only frames, and those of its version's other snapshots. */
export function BareAddresses({ about }: { about: About }): ReactNode {
  const [isOpen, setOpen] = useState(false);
  if (!about.hasBareAddresses || about.readOnly) return null;
  const { service, newest } = about.target;

  async function send(form: FormData): Promise<void> {
    const file = form.get('binary') as File;
    await sendBinary(file, service, { name: file.name, version: newest.version });
    await refresh();
  }

  return (
    <Notice tone="accent">
      <div className="row">
        <span>
          Some frames have an address but no function name. Upload the program binary to get the
          names.
        </span>
        <Button onClick={() => setOpen(true)}>Name these addresses…</Button>
      </div>
      {isOpen && (
        <FormDialog
          title="Name these addresses"
          submitLabel="Name them"
          onSubmit={send}
          onClose={() => setOpen(false)}
        >
          <Field
            label="Program or library"
            hint={`It must be the build that ran${newest.buildId ? `, with build id ${newest.buildId}` : ''}. The other snapshots of this version get function names too. The server reads the binary, and does not run or keep it.`}
          >
            <Input name="binary" type="file" required />
          </Field>
        </FormDialog>
      )}
    </Notice>
  );
}
