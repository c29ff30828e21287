'use client';

import { Camera } from 'lucide-react';
import { useState, type ReactNode } from 'react';
import { apiUrl, refresh, request, useAction } from '@/components/ui/api';
import { Button } from '@/components/ui/button';
import { ConfirmDialog, Dialog, FormDialog } from '@/components/ui/dialog';
import { Menu } from '@/components/ui/menu';
import { useRole } from '@/components/ui/session';
import { ErrorNotice } from '@/components/ui/states';
import type { TargetJson } from '@/lib/collect/polling/json';
import { CaptureDialog } from './capture-dialog';
import { asChanges } from './form-values';
import { NumberField } from './poll-fields';
import { TargetForm } from './target-form';
import styles from './targets.module.css';

type Task = 'capture' | 'diagnose' | 'edit' | 'remove';

export function TargetActions({ target }: { target: TargetJson }): ReactNode {
  const isAdmin = useRole() === 'admin';
  const [task, setTask] = useState<Task | null>(null);
  const close = (): void => setTask(null);
  const url = apiUrl(['targets', target.id]);
  const diagnosticUrl = apiUrl(['targets', target.id, 'diagnostic']);
  const isPaused = target.state === 'paused';

  async function change(sent: Promise<unknown>): Promise<void> {
    await sent;
    await refresh(apiUrl(['targets']));
  }
  const action = useAction(change);
  const item = (label: string, onClick: () => unknown): ReactNode => (
    <Button variant="ghost" onClick={onClick}>
      {label}
    </Button>
  );

  return (
    <div className="row">
      <Button small icon={<Camera />} onClick={() => setTask('capture')}>
        Capture now
      </Button>
      {(isAdmin || !isPaused) && (
        <Menu small label="More">
          {target.diagnostic
            ? item('End diagnostic mode', () => action.run(request('DELETE', diagnosticUrl)))
            : !isPaused && item('Diagnostic mode', () => setTask('diagnose'))}
          {isAdmin &&
            item(isPaused ? 'Resume' : 'Pause', () =>
              action.run(request('PATCH', url, { paused: !isPaused })),
            )}
          {isAdmin && !target.discoveryId && item('Edit', () => setTask('edit'))}
          {isAdmin && !target.discoveryId && item('Remove', () => setTask('remove'))}
        </Menu>
      )}
      <ErrorNotice error={action.error} />
      {task === 'capture' && <CaptureDialog target={target} onClose={close} />}
      {task === 'diagnose' && (
        <DiagnosticDialog
          onStart={(pace) => change(request('PUT', diagnosticUrl, pace))}
          onClose={close}
        />
      )}
      {task === 'edit' && (
        <Dialog title={`Edit ${target.instance}`} onClose={close}>
          <TargetForm
            saved={target}
            onSave={(values) => change(request('PATCH', url, asChanges(values))).then(close)}
          />
        </Dialog>
      )}
      {task === 'remove' && (
        <ConfirmDialog
          title={`Remove ${target.instance}?`}
          description="The target will no longer be polled. Its snapshots are kept."
          confirmLabel="Remove"
          onConfirm={() => change(request('DELETE', url))}
          onClose={close}
        />
      )}
    </div>
  );
}

function DiagnosticDialog(props: {
  onStart: (pace: object) => Promise<void>;
  onClose: () => void;
}): ReactNode {
  return (
    <FormDialog
      title="Diagnostic mode"
      description="Polls faster for a while, and then goes back to the usual interval."
      submitLabel="Start"
      onSubmit={(form) =>
        props.onStart({
          intervalSeconds: Number(form.get('seconds')),
          durationSeconds: Number(form.get('minutes')) * 60,
        })
      }
      onClose={props.onClose}
    >
      <div className={styles.pair}>
        <NumberField name="seconds" label="Interval in seconds" required defaultValue={5} />
        <NumberField
          name="minutes"
          label="For how many minutes"
          required
          max={240}
          defaultValue={15}
        />
      </div>
    </FormDialog>
  );
}
