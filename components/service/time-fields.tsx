'use client';

import type { ReactNode } from 'react';
import { Field, Input } from '@/components/ui/fields';
import { usePreferences } from '@/components/ui/preferences';
import { parseWallClock, wallClock, type TimeZone } from '@/lib/util/display';
import type { RangeLink } from '@/lib/model/links';
import { parseTime } from '@/lib/profile/series/selection';
import { isoRange } from '@/components/view/range';

interface TimeFieldsProps {
  /** Tells one pair of a form from another. */
  prefix: string;
  label: string;
  range: RangeLink;
}

export function TimeFields({ prefix, label, range }: TimeFieldsProps): ReactNode {
  const { timeZone } = usePreferences();
  return (
    <div className="row">
      {(['from', 'to'] as const).map((end) => {
        const time = parseTime(range[end] ?? '');
        return (
          <Field key={end} label={`${label}: ${end}${timeZone === 'utc' ? ' (UTC)' : ''}`}>
            <Input
              required
              name={prefix + end}
              type="datetime-local"
              step={1}
              max="9999-01-01T00:00"
              defaultValue={Number.isNaN(time) ? '' : wallClock(time, timeZone)}
            />
          </Field>
        );
      })}
    </div>
  );
}

/** The end takes in all of its second, since times are shown without their fractions. */
export function readTimes(
  form: FormData,
  zone: TimeZone,
  prefix: string,
): { from: string; to: string } {
  const [from, to] = ['from', 'to'].map((end) =>
    parseWallClock(String(form.get(prefix + end)), zone),
  );
  if (!(from <= to)) throw new Error('The range ends before it starts.');
  return isoRange({ from, to: to + 999 });
}
