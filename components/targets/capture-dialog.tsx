'use client';

import Link from 'next/link';
import { useState, type ReactNode } from 'react';
import { apiUrl, refresh, request, saveReply, useAction } from '@/components/ui/api';
import type { ApiReply } from '@/components/ui/api-types';
import { Notice } from '@/components/ui/badge';
import { Button } from '@/components/ui/button';
import { Dialog } from '@/components/ui/dialog';
import { Field, Select } from '@/components/ui/fields';
import { ErrorNotice, Spinner } from '@/components/ui/states';
import {
  CAPTURE_TYPES,
  LONGEST_CAPTURE_SECONDS,
  type CaptureType,
} from '@/lib/collect/polling/capture-types';
import type { TargetJson } from '@/lib/collect/polling/json';
import { snapshotLink } from '@/lib/model/links';
import { Flag, NumberField } from './poll-fields';
import styles from './targets.module.css';

type Choice = CaptureType | 'trace-file';

const CHOICES: Record<Choice, [label: string, hint: string]> = {
  heap: ['Heap', 'Memory in use, as of the last GC.'],
  allocs: ['Allocations', 'All that was allocated since the process started.'],
  goroutine: ['Goroutines', 'Goroutines counted by stack.'],
  'goroutine-dump': [
    'Goroutine dump',
    'Adds wait times and creators. It pauses the process while it is written.',
  ],
  goroutineleak: [
    'Leaked goroutines',
    'Goroutines that the runtime proves can never run again. This forces a GC.',
  ],
  cpu: ['CPU', 'Where CPU time is spent.'],
  block: ['Block', 'Where goroutines have waited.'],
  mutex: ['Mutex', 'Which locks have kept others waiting.'],
  threadcreate: ['Thread creation', 'What made the runtime start threads.'],
  trace: [
    'Execution trace',
    'Which go statements start goroutines that do not end. It needs Go 1.22 or later.',
  ],
  'trace-file': ['Trace file only', 'Downloads a trace for go tool trace, and keeps nothing.'],
};
const OPTIONS = Object.entries(CHOICES).map(([value, [label]]) => ({
  value: value as Choice,
  label,
}));
const SECONDS: Partial<Record<Choice, number>> = {
  cpu: CAPTURE_TYPES.cpu.seconds,
  trace: CAPTURE_TYPES.trace.seconds,
  'trace-file': CAPTURE_TYPES.trace.seconds,
};

/** A download has no snapshot. */
type Captured = Partial<ApiReply<'targets/*/captures', 'POST'>> & { warnings: string[] };

export function CaptureDialog(props: { target: TargetJson; onClose: () => void }): ReactNode {
  const { id, instance } = props.target;
  const [type, setType] = useState<Choice>('heap');
  const [captured, setCaptured] = useState<Captured | null>(null);
  const action = useAction(async (form: FormData) => {
    setCaptured(null);
    const seconds = Number(form.get('seconds')) || undefined;
    if (type === 'trace-file') {
      await saveReply(apiUrl(['targets', id, 'trace']), { seconds });
      return setCaptured({ warnings: [] });
    }
    const body = { type, seconds, forceGc: form.has('forceGc') };
    setCaptured(await request('POST', apiUrl(['targets', id, 'captures']), body));
    void refresh(apiUrl(['services']));
  });
  return (
    <Dialog title={`Capture from ${instance}`} onClose={props.onClose}>
      <form
        className="stack"
        onSubmit={(event) => {
          event.preventDefault();
          void action.run(new FormData(event.currentTarget));
        }}
      >
        <Field label="Type" hint={CHOICES[type][1]}>
          <Select value={type} options={OPTIONS} onChange={setType} />
        </Field>
        {SECONDS[type] && (
          <NumberField
            key={type}
            name="seconds"
            label="Seconds"
            step={1}
            max={LONGEST_CAPTURE_SECONDS}
            defaultValue={SECONDS[type]}
          />
        )}
        {type === 'heap' && <Flag name="forceGc" label="Force a GC first" />}
        {captured && <CaptureResult {...captured} />}
        <ErrorNotice error={action.error} />
        <div className={styles.buttons}>
          <Button
            type="submit"
            variant="primary"
            disabled={action.pending}
            icon={action.pending && <Spinner />}
          >
            Capture
          </Button>
        </div>
      </form>
    </Dialog>
  );
}

function CaptureResult({ snapshot, warnings }: Captured): ReactNode {
  if (!snapshot) {
    return (
      <Notice tone="ok">
        Downloaded. Open it with <code>go tool trace</code>.
      </Notice>
    );
  }
  return (
    <Notice tone={warnings.length > 0 ? 'warning' : 'ok'}>
      Captured, and kept until you delete it. {warnings.join(' ')}{' '}
      <Link href={snapshotLink(snapshot.id)} prefetch={false}>
        Open the snapshot
      </Link>
    </Notice>
  );
}
