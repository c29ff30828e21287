import type { Span } from '@/components/charts/series';
import { messageOf } from '@/lib/util/errors';
import type { ServiceJson } from '@/lib/views/service-json';
import { resolveTime } from '@/lib/views/address';

const [MINUTE, HOUR, DAY] = [60_000, 3_600_000, 86_400_000];

/** Each ends at the newest snapshot, so that it shows data however old that is. */
export const PRESETS = {
  '15m': 15 * MINUTE,
  '1h': HOUR,
  '6h': 6 * HOUR,
  '24h': DAY,
  '7d': 7 * DAY,
  all: Infinity,
};
export type Preset = keyof typeof PRESETS;

/** A service with no more snapshots than this opens on all of them, not on its last day. */
export const FEW_SNAPSHOTS = 1000;
/** A moving start advances in this many steps a range, so that requests keep their address. */
const STEPS = 60;

export type ScopeParams = Record<'last' | 'from' | 'to' | 'instance', string | null>;

/** The snapshots that a service's page shows. */
export interface Scope {
  params: ScopeParams;
  preset: Preset | null;
  span: Span;
  /** For the routes. It has no end while the page follows new snapshots. */
  query: { from?: string; to?: string; instance?: string };
  /** Why the address's own range could not be used. */
  problem?: string;
}

export function isoRange({ from, to }: Span): { from: string; to: string } {
  return { from: new Date(from).toISOString(), to: new Date(to).toISOString() };
}

/** Until someone picks a range, the verdict is the one that the service list and alerts have. */
export function verdictQuery({
  params,
  preset,
  query,
}: Scope): Scope['query'] & { retained?: 'true' } {
  const isWhole = preset === 'all' || (preset !== null && params.last === null);
  return isWhole && params.instance === null ? { retained: 'true' } : query;
}

/** The address's parameters for a view that must show the same data later. */
export function frozenQuery({ span }: Scope): Partial<ScopeParams> {
  return { ...isoRange(span), last: null };
}

type Extent = Pick<ServiceJson, 'from' | 'to' | 'snapshots'>;

export function resolveScope(params: ScopeParams, service: Extent, now: number): Scope {
  const instance = params.instance ?? undefined;
  const newest = service.to ? Date.parse(service.to) : now;
  const oldest = service.from ? Date.parse(service.from) : newest;
  let problem: string | undefined;
  if (params.from || params.to) {
    try {
      const { span, query } = givenRange(params, newest, now);
      return { params, preset: null, span, query: { ...query, instance } };
    } catch (error) {
      problem = messageOf(error);
    }
  }
  const usual = service.snapshots <= FEW_SNAPSHOTS ? 'all' : '24h';
  const preset = (Object.keys(PRESETS) as Preset[]).find((name) => name === params.last) ?? usual;
  const length = PRESETS[preset];
  const start = newest - length;
  // With no range at all, the server can give the report that it already has.
  const isServerDefault = Math.max(oldest, start) === Math.max(oldest, newest - DAY);
  const from =
    start <= oldest ? oldest : isServerDefault ? start : start - (start % (length / STEPS));
  const span = { from, to: newest };
  const query = { from: isServerDefault ? undefined : isoRange(span).from, instance };
  return { params, preset, span, query, problem };
}

function givenRange(
  params: ScopeParams,
  newest: number,
  now: number,
): Pick<Scope, 'span' | 'query'> {
  const minute = now - (now % MINUTE);
  const end = params.to && params.to !== 'now' ? resolveTime(params.to, minute) : undefined;
  const from = params.from ? resolveTime(params.from, minute) : Math.max(0, (end ?? newest) - DAY);
  const span = { from, to: end ?? Math.max(newest, from) };
  if (span.from > span.to) throw new Error("The link's range ends before it starts.");
  const iso = isoRange(span);
  return { span, query: end === undefined ? { from: iso.from } : iso };
}
