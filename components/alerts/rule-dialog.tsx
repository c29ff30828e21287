'use client';

import { useState, type ReactNode } from 'react';
import { FormDialog } from '@/components/ui/dialog';
import { Checkbox, Field, Input, Select } from '@/components/ui/fields';
import type { Severity } from '@/lib/model/rule';
import { hasWindow, type Rule, type RuleFields, type RuleType } from '@/lib/model/rule';
import { MIB } from '@/lib/util/units';
import styles from './alerts.module.css';

interface Form {
  label: string;
  /** The threshold's label, the size of its unit on screen, and a value to start from. */
  threshold?: [label: string, unit: number, suggested: number];
  hint: string;
}

const FORMS: Record<RuleType, Form> = {
  leak: {
    label: 'Leaks',
    threshold: ['Critical within (hours of the memory limit)', 1, 2],
    hint: 'Alerts when a leak brings the process close to its memory limit, has become large, or is proved by the Go runtime.',
  },
  heap_growth_percent: {
    label: 'Heap growth',
    threshold: ['Over (%)', 1, 50],
    hint: 'Compares the lowest recent heap size with the lowest size earlier in the same run, so spikes are ignored.',
  },
  heap_bytes: { label: 'Heap size', threshold: ['Over (MiB)', MIB, 1024], hint: 'The live heap.' },
  rss_bytes: {
    label: 'RSS',
    threshold: ['Over (MiB)', MIB, 2048],
    hint: "Needs the process's /metrics page, or the agent.",
  },
  native_bytes: {
    label: 'Native memory',
    threshold: ['Over (MiB)', MIB, 512],
    hint: 'The total of the native heap profile. Without one, the part of RSS that Go does not account for.',
  },
  goroutines_per_hour: {
    label: 'Goroutine increase',
    threshold: ['Over (goroutines an hour)', 1, 1000],
    hint: 'Compares the lowest recent goroutine count with the lowest count earlier in the same run, so spikes are ignored.',
  },
  gc_pause_seconds: {
    label: 'GC pause',
    threshold: ['Over (ms)', 0.001, 50],
    hint: 'The stop-the-world time of a recent garbage collection.',
  },
  target_down: {
    label: 'Target down',
    hint: 'Alerts when any target of this service cannot be polled.',
  },
};

const ADDABLE = Object.entries(FORMS)
  .filter(([type]) => type !== 'leak')
  .map(([type, { label }]) => ({ value: type as RuleType, label }));

const SEVERITY_OPTIONS = [
  { value: 'warning', label: 'Warning' },
  { value: 'critical', label: 'Critical' },
] as const;

function NumberField(props: {
  label: string;
  name: string;
  value: number;
  max?: number;
}): ReactNode {
  const { label, value, ...input } = props;
  const shown = Number(value.toPrecision(12));
  return (
    <Field label={label}>
      <Input type="number" required min={0} step="any" defaultValue={shown} {...input} />
    </Field>
  );
}

/** Edits `rule`, or adds one. */
export function RuleDialog(props: {
  rule?: Rule;
  onSave: (fields: RuleFields) => Promise<void>;
  onClose: () => void;
}): ReactNode {
  const { rule, onSave, onClose } = props;
  const [type, setType] = useState(rule?.type ?? ADDABLE[0].value);
  const [severity, setSeverity] = useState<Severity>(rule?.severity ?? 'warning');
  const [anyLeak, setAnyLeak] = useState(rule?.anyLeak ?? true);
  const { label, threshold, hint } = FORMS[type];
  const { windowSeconds = 3600, holdSeconds = 300, enabled = true } = rule ?? {};

  function submit(form: FormData): Promise<void> {
    const seconds = (name: string): number => Math.round(Number(form.get(name)) * 60);
    return onSave({
      ...{ type, severity, enabled, anyLeak, holdSeconds: seconds('hold') },
      threshold: threshold ? Number(form.get('threshold')) * threshold[1] : 0,
      windowSeconds: hasWindow(type) ? seconds('window') : windowSeconds,
    });
  }

  return (
    <FormDialog
      title={rule ? `Rule: ${label}` : 'Add a rule'}
      description={rule && hint}
      submitLabel={rule ? 'Save' : 'Add'}
      onSubmit={submit}
      onClose={onClose}
    >
      {!rule && (
        <Field label="Alert on" hint={hint}>
          <Select value={type} options={ADDABLE} onChange={setType} />
        </Field>
      )}
      {threshold && (
        <NumberField
          key={type}
          label={threshold[0]}
          name="threshold"
          value={rule ? rule.threshold / threshold[1] : threshold[2]}
        />
      )}
      {type === 'leak' && (
        <Checkbox
          label="Alert on any leak, however small. A cache that is filling will alert too."
          checked={anyLeak}
          onChange={setAnyLeak}
        />
      )}
      {hasWindow(type) && (
        <NumberField
          label="Measured across (minutes)"
          name="window"
          value={windowSeconds / 60}
          max={1440}
        />
      )}
      <div className={styles.pair}>
        <NumberField
          label="Must hold for (minutes)"
          name="hold"
          value={holdSeconds / 60}
          max={1440}
        />
        <Field label="Severity">
          <Select value={severity} options={SEVERITY_OPTIONS} onChange={setSeverity} />
        </Field>
      </div>
    </FormDialog>
  );
}
