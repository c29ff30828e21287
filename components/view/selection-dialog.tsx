'use client';

import { useState, type ReactNode } from 'react';
import { apiUrl, useApi } from '@/components/ui/api';
import { FormDialog } from '@/components/ui/dialog';
import { Field, Input, Segmented, Select, type Option } from '@/components/ui/fields';
import { usePreferences } from '@/components/ui/preferences';
import { formatTime, parseWallClock, wallClock } from '@/lib/util/display';
import type { RangeLink, SideLink } from '@/lib/model/links';
import type { Kind } from '@/lib/profile/model';
import type { RangeSelection } from '@/lib/profile/series/selection';
import type { ServiceJson } from '@/lib/views/service-json';
import styles from './view.module.css';

const MODES = [
  { value: 'snapshot', label: 'One snapshot' },
  { value: 'range', label: 'A range, version or instance' },
] as const;

/** Chooses one of an instance's or a version's names, or all. An instance's name may be empty. */
export function NameSelect(props: {
  noun: 'instance' | 'version';
  names: { name: string }[];
  value: string | null | undefined;
  onChange: (name: string | null) => void;
}): ReactNode {
  const { noun, value } = props;
  const names = new Set([
    ...props.names.map(({ name }) => name),
    ...(typeof value === 'string' ? [value] : []),
  ]);
  const options: Option<string>[] = [...names].map((name) => ({
    value: `=${name}`,
    label: name || `No ${noun}`,
  }));
  return (
    <Select
      aria-label={noun === 'instance' ? 'Instance' : 'Version'}
      value={typeof value === 'string' ? `=${value}` : ''}
      options={[{ value: '', label: `All ${noun}s` }, ...options]}
      onChange={(choice) => props.onChange(choice ? choice.slice(1) : null)}
    />
  );
}

interface SelectionDialogProps {
  title: string;
  service: ServiceJson;
  kind: Kind;
  initial: Omit<RangeSelection, 'service'> & { snapshot?: string };
  rangeOnly?: boolean;
  onChoose: (side: SideLink) => void;
  onClose: () => void;
}

export function SelectionDialog(props: SelectionDialogProps): ReactNode {
  const { service, kind, initial, rangeOnly, onChoose, ...dialog } = props;
  const { timeZone } = usePreferences();
  const [mode, setMode] = useState<'snapshot' | 'range'>(initial.snapshot ? 'snapshot' : 'range');
  const [picked, setPicked] = useState(initial.snapshot);
  const [range, setRange] = useState<RangeLink>({
    instance: initial.instance,
    version: initial.version,
    from: initial.from === undefined ? null : new Date(initial.from).toISOString(),
    to: initial.to === undefined ? null : new Date(initial.to).toISOString(),
  });
  const listing = apiUrl(['services', service.name, 'snapshots'], {
    ...range,
    kind,
    order: 'newest',
    limit: 1000,
  });
  const { data } = useApi(mode === 'snapshot' ? listing : null);
  const snapshots = data?.snapshots ?? [];
  const snapshot = snapshots.find(({ id }) => id === picked) ?? snapshots[0];

  async function submit(): Promise<void> {
    if (range.from && range.to && range.from > range.to)
      throw new Error('The range ends before it starts.');
    if (mode === 'snapshot' && !snapshot) throw new Error('No snapshot matches. Widen the range.');
    onChoose(mode === 'snapshot' ? snapshot.id : range);
  }

  const timeField = (field: 'from' | 'to', label: string): ReactNode => (
    <Field label={timeZone === 'utc' ? `${label} (UTC)` : label}>
      <Input
        type="datetime-local"
        step={1}
        max="9999-01-01T00:00"
        defaultValue={range[field] ? wallClock(range[field], timeZone) : ''}
        onChange={(event) => {
          // The end takes in all of its second, since a snapshot's time is shown without the fraction.
          const time = parseWallClock(event.target.value, timeZone) + (field === 'to' ? 999 : 0);
          setRange({ ...range, [field]: time >= 0 ? new Date(time).toISOString() : null });
        }}
      />
    </Field>
  );

  return (
    <FormDialog {...dialog} submitLabel="Apply" onSubmit={submit}>
      {!rangeOnly && (
        <div>
          <Segmented label="What to show" value={mode} options={MODES} onChange={setMode} />
        </div>
      )}
      <div className={styles.fieldPairs}>
        {timeField('from', 'From')}
        {timeField('to', 'To')}
        <NameSelect
          noun="instance"
          names={service.instances}
          value={range.instance}
          onChange={(instance) => setRange({ ...range, instance })}
        />
        <NameSelect
          noun="version"
          names={service.versions}
          value={range.version}
          onChange={(version) => setRange({ ...range, version })}
        />
      </div>
      {mode === 'range' ? (
        <p className="muted">Leave a time empty for no limit.</p>
      ) : (
        <Field
          label="Snapshot"
          hint={data?.next && 'These are the newest 1,000. Narrow the range to reach older ones.'}
        >
          <Select
            value={snapshot?.id ?? ''}
            onChange={setPicked}
            options={snapshots.map(({ id, capturedAt, instance, version, fileName }) => ({
              value: id,
              label: [formatTime(capturedAt, timeZone), instance, version, fileName]
                .filter(Boolean)
                .join(' · '),
            }))}
          />
        </Field>
      )}
    </FormDialog>
  );
}
