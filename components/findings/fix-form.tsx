'use client';

import type { ReactNode } from 'react';
import { readTimes, TimeFields } from '@/components/service/time-fields';
import { useAction } from '@/components/ui/api';
import { Button } from '@/components/ui/button';
import { Field, Segmented, Select } from '@/components/ui/fields';
import { Card } from '@/components/ui/page';
import { usePreferences } from '@/components/ui/preferences';
import { ErrorNotice } from '@/components/ui/states';
import type { ServiceJson } from '@/lib/views/service-json';
import { byVersions, sideOf, SIDES, type FixQuery } from '@/components/verdict/fix-sides';

const LABELS = { before: 'Before', after: 'After' };
const MODES = [
  { value: 'versions', label: 'Versions' },
  { value: 'ranges', label: 'Ranges' },
] as const;

interface FixFormProps {
  service: ServiceJson;
  query: FixQuery;
  onChange: (query: FixQuery) => void;
}

/** The ranges that the query's versions cover, or else the two halves of the service's data. */
function asRanges({ versions, from, to }: ServiceJson, query: FixQuery): FixQuery {
  const [before, after] = SIDES.map((side) =>
    versions.find(({ name }) => name === sideOf(query, side).version),
  );
  const middle = from && to && new Date((Date.parse(from) + Date.parse(to)) / 2).toISOString();
  return {
    beforeFrom: query.beforeFrom ?? before?.from ?? from,
    beforeTo: query.beforeTo ?? before?.to ?? middle,
    afterFrom: query.afterFrom ?? after?.from ?? middle,
    afterTo: query.afterTo ?? after?.to ?? to,
  };
}

export function FixForm({ service, query, onChange }: FixFormProps): ReactNode {
  const { timeZone } = usePreferences();
  const versions = byVersions(service);
  const ranges = asRanges(service, query);
  const mode = query.beforeVersion && query.afterVersion ? 'versions' : 'ranges';
  const submit = useAction(async (form: FormData) => {
    const [before, after] = SIDES.map((side) => readTimes(form, timeZone, side));
    onChange({
      beforeFrom: before.from,
      beforeTo: before.to,
      afterFrom: after.from,
      afterTo: after.to,
    });
  });
  const switcher = versions && (
    <Segmented
      label="Compare by"
      options={MODES}
      value={mode}
      onChange={(wanted) => onChange(wanted === 'versions' ? versions : ranges)}
    />
  );
  return (
    <Card title="What is compared" actions={switcher}>
      {mode === 'versions' ? (
        <div className="row">
          {SIDES.map((side) => (
            <Field key={side} label={LABELS[side]}>
              <Select
                value={sideOf(query, side).version ?? ''}
                options={service.versions.map(({ name }) => ({ value: name, label: name }))}
                onChange={(version) => onChange({ ...query, [`${side}Version`]: version })}
              />
            </Field>
          ))}
        </div>
      ) : (
        <form
          key={JSON.stringify(query) + timeZone}
          className="stack"
          onSubmit={(event) => {
            event.preventDefault();
            void submit.run(new FormData(event.currentTarget));
          }}
        >
          {SIDES.map((side) => (
            <TimeFields
              key={side}
              prefix={side}
              label={LABELS[side]}
              range={sideOf(ranges, side)}
            />
          ))}
          <ErrorNotice error={submit.error} />
          <div>
            <Button type="submit">Check these ranges</Button>
          </div>
        </form>
      )}
    </Card>
  );
}
