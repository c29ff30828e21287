import { UserError } from '@/lib/util/errors';
import { KINDS, type Kind } from '../kinds';

/** A service's snapshots between two times, both included. An absent field does not narrow it. */
export interface RangeSelection {
  service: string;
  kind?: Kind;
  from?: number;
  to?: number;
  instance?: string;
  version?: string;
}

/** The data that a view shows. */
export type Selection = { snapshot: string } | RangeSelection;

/** The year 9999, the last that ISO 8601 writes with four digits. */
const LATEST_TIME = 253_402_300_799_999;
const ISO_TIME =
  /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d(?::\d\d(?:\.\d+)?)?) ?(Z|[+ -]\d\d:?\d\d)?)?$/i;

/** ISO 8601 (UTC unless it has an offset), or s, ms, µs or ns since the epoch. NaN otherwise. */
export function parseTime(text: string): number {
  if (/^\d{1,19}(\.\d+)?$/.test(text)) {
    const digits = text.split('.')[0].length;
    const millisPerUnit = digits <= 11 ? 1e3 : digits <= 14 ? 1 : digits <= 17 ? 1e-3 : 1e-6;
    const time = Math.round(Number(text) * millisPerUnit);
    return time <= LATEST_TIME ? time : NaN;
  }
  const [, date, clock = '00:00', zone = 'Z'] = ISO_TIME.exec(text) ?? [];
  // Date.parse would turn 30 February into March.
  if (!date || new Date(date).getUTCDate() !== Number(date.slice(8))) return NaN;
  // An offset's plus arrives as a space from a query string that did not escape it.
  return Date.parse(`${date}T${clock}${zone.replace(' ', '+').toUpperCase()}`);
}

/** One string for a URL: a snapshot's id, or `service=api&kind=heap&from=…`. */
export function formatSelection(selection: Selection): string {
  if ('snapshot' in selection) return selection.snapshot;
  const { service, kind, from, to, instance, version } = selection;
  const iso = (time?: number): string | undefined =>
    time === undefined ? undefined : new Date(time).toISOString();
  const fields = Object.entries({ service, kind, from: iso(from), to: iso(to), instance, version });
  const present = fields.filter((field): field is [string, string] => field[1] !== undefined);
  return new URLSearchParams(present).toString();
}

export function parseSelection(text: string): Selection {
  if (!text.includes('=')) return { snapshot: text };
  const { service, kind, from, to, instance, version } = Object.fromEntries(
    new URLSearchParams(text),
  ) as Partial<Record<keyof RangeSelection, string>>;
  const refuse = (problem: string): never => {
    throw new UserError('bad_request', `The selection "${text}" ${problem}.`);
  };
  const time = (value?: string): number | undefined => {
    if (value === undefined) return undefined;
    return Number.isNaN(parseTime(value)) ? refuse('has an unreadable time') : parseTime(value);
  };
  return {
    service: service || refuse('names no service'),
    kind:
      kind === undefined
        ? kind
        : (KINDS.find((k) => k === kind) ?? refuse('names an unknown kind of snapshot')),
    from: time(from),
    to: time(to),
    instance,
    version,
  };
}

/** Whether every snapshot that `inner` can select is in `outer`. */
export function rangeContains(outer: RangeSelection, inner: RangeSelection): boolean {
  return (
    outer.service === inner.service &&
    (outer.from ?? -Infinity) <= (inner.from ?? -Infinity) &&
    (outer.to ?? Infinity) >= (inner.to ?? Infinity) &&
    (['kind', 'instance', 'version'] as const).every(
      (field) => outer[field] === undefined || outer[field] === inner[field],
    )
  );
}
