import { UserError } from '@/lib/util/errors';
import { KINDS } from '@/lib/profile/kinds';
import { parseTime, type RangeSelection, type Selection } from '@/lib/profile/series/selection';

const UNIT_MS = { s: 1000, m: 60_000, h: 3_600_000, d: 86_400_000, w: 604_800_000 };

/** Takes `now` and `now-15m` as well as absolute times. */
export function resolveTime(text: string, now: number): number {
  const relative = /^now(?:-(\d{1,6})([smhdw]))?$/.exec(text);
  const unit = (relative?.[2] ?? 's') as keyof typeof UNIT_MS;
  const time = relative
    ? Math.max(0, now - Number(relative[1] ?? 0) * UNIT_MS[unit])
    : parseTime(text);
  if (!Number.isNaN(time)) return time;
  const examples = '2026-03-02T09:00:00Z or now-1h';
  throw new UserError(
    'bad_request',
    `The link's time "${text}" is not valid. Write it like ${examples}.`,
  );
}

/** The names of a range's parameters start with its side's on the comparison page. */
export type Prefix = '' | 'base' | 'target';

export function paramName(prefix: Prefix, field: string): string {
  return prefix ? prefix + field[0].toUpperCase() + field.slice(1) : field;
}

/** Every parameter that `sidesAt` reads. */
export const ADDRESS_PARAMS = [
  ...['service', 'kind', 'base', 'target'],
  ...(['', 'base', 'target'] as const).flatMap((prefix) =>
    ['from', 'to', 'instance', 'version'].map((field) => paramName(prefix, field)),
  ),
];

export interface AddressedSide {
  prefix: Prefix;
  selection: Selection;
}

/** The data that a page's address shows: base before target, and none for a page without any. */
export function sidesAt(pathname: string, params: URLSearchParams, now: number): AddressedSide[] {
  const [, page, name] = pathname.split('/').map(decodeSegment);
  const range = (prefix: Prefix, service: string | null): RangeSelection =>
    rangeOf(params, prefix, service, now);
  const ofKind = (prefix: Prefix): RangeSelection => ({
    ...range(prefix, params.get('service')),
    kind: kindOf(params),
  });
  if (page === 'snapshots' && name) return [{ prefix: '', selection: { snapshot: name } }];
  if (page === 'services' && name) return [{ prefix: '', selection: range('', name) }];
  if (page === 'explore') return [{ prefix: '', selection: ofKind('') }];
  if (page !== 'compare') return [];
  return (['base', 'target'] as const).map((prefix) => {
    const snapshot = params.get(prefix);
    return { prefix, selection: snapshot ? { snapshot } : ofKind(prefix) };
  });
}

function decodeSegment(segment: string): string {
  try {
    return decodeURIComponent(segment);
  } catch {
    throw new UserError('bad_request', 'The link is damaged: it has a stray percent sign.');
  }
}

function kindOf(params: URLSearchParams): RangeSelection['kind'] {
  const wanted = params.get('kind') ?? 'heap';
  const kind = KINDS.find((known) => known === wanted);
  if (!kind) throw new UserError('bad_request', `There is no kind of snapshot named "${wanted}".`);
  return kind;
}

function rangeOf(
  params: URLSearchParams,
  prefix: Prefix,
  service: string | null,
  now: number,
): RangeSelection {
  if (!service) {
    throw new UserError(
      'bad_request',
      'The link names no service. Open a service and choose a range.',
    );
  }
  const read = (field: string): string | undefined =>
    params.get(paramName(prefix, field)) ?? undefined;
  const [from, to] = [read('from'), read('to')].map((text) =>
    text ? resolveTime(text, now) : undefined,
  );
  return { service, from, to, instance: read('instance'), version: read('version') };
}
