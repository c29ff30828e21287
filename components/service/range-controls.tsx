'use client';

import { CalendarRange, Radio } from 'lucide-react';
import { useState, type ReactNode } from 'react';
import { isFresh } from '@/components/home/urgency';
import { Button } from '@/components/ui/button';
import { FormDialog } from '@/components/ui/dialog';
import { Segmented } from '@/components/ui/fields';
import { usePreferences } from '@/components/ui/preferences';
import { useNow } from '@/components/ui/time';
import { NameSelect } from '@/components/view/selection-dialog';
import { formatRange } from '@/lib/util/display';
import type { ServiceJson } from '@/lib/views/service-json';
import { isoRange, PRESETS, type Scope } from '@/components/view/range';
import { useLive } from './service-page';
import styles from './service.module.css';
import { readTimes, TimeFields } from './time-fields';
import { useSetScope } from './use-scope';

const OPTIONS = Object.keys(PRESETS).map((value) => ({
  value,
  label: value === 'all' ? 'All' : value,
}));

export function RangeControls({
  service,
  scope,
}: {
  service: ServiceJson;
  scope: Scope;
}): ReactNode {
  const { timeZone } = usePreferences();
  const now = useNow();
  const setScope = useSetScope();
  const [isLive, setLive] = useLive();
  const [isChoosing, setChoosing] = useState(false);
  const { span, preset, query } = scope;
  return (
    <div className={styles.controls}>
      {(service.instances.length > 1 || query.instance !== undefined) && (
        <NameSelect
          noun="instance"
          names={service.instances}
          value={query.instance}
          onChange={(instance) => setScope({ instance })}
        />
      )}
      <Segmented
        label="Time up to the newest snapshot"
        options={OPTIONS}
        value={preset ?? ''}
        onChange={(last) => setScope({ last, from: null, to: null })}
      />
      {query.to === undefined && (isFresh(service.to, now) || !isLive) && (
        <Button
          icon={<Radio />}
          aria-pressed={isLive}
          title="Show new snapshots as they arrive"
          onClick={() => setLive(!isLive)}
        >
          Live
        </Button>
      )}
      <Button
        icon={<CalendarRange />}
        className="number"
        title="Set the range"
        onClick={() => setChoosing(true)}
      >
        {formatRange(span.from, span.to, timeZone)}
      </Button>
      {isChoosing && (
        <FormDialog
          title="Set the range"
          submitLabel="Apply"
          onClose={() => setChoosing(false)}
          onSubmit={async (form) => setScope({ last: null, ...readTimes(form, timeZone, 'range') })}
        >
          <TimeFields prefix="range" label="Range" range={isoRange(span)} />
        </FormDialog>
      )}
    </div>
  );
}
