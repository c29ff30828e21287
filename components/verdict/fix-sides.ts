import type { Report } from '@/lib/model/report';
import type { RangeLink } from '@/lib/model/links';
import type { ServiceJson } from '@/lib/views/service-json';

export const SIDES = ['before', 'after'] as const;
export type Side = (typeof SIDES)[number];

/** The fix route's query, which is also the fix page's address. */
export type FixQuery = Partial<Record<`${Side}${'Version' | 'From' | 'To'}`, string | null>>;

export function sideOf(query: FixQuery, side: Side): RangeLink {
  return { version: query[`${side}Version`], from: query[`${side}From`], to: query[`${side}To`] };
}

export function isComplete(query: FixQuery): boolean {
  return SIDES.every((side) => Object.values(sideOf(query, side)).some(Boolean));
}

/** The newest version, against the last one before it that is among `leaking`, if that is given. */
export function byVersions({ versions }: ServiceJson, leaking?: string[]): FixQuery | null {
  const names = versions.map(({ name }) => name);
  const beforeVersion = names.slice(0, -1).findLast((name) => leaking?.includes(name) ?? true);
  return beforeVersion ? { beforeVersion, afterVersion: names[names.length - 1] } : null;
}

/** Without versions, a fix can only have arrived with a restart. In a rollout they take a while. */
export function byLastRestart({ runs, window }: Report): FixQuery | null {
  const current = [...new Map(runs.map((run) => [run.instance, run])).values()];
  const starts = current.flatMap(({ restart, from }) => (restart ? from : [])).sort();
  if (!window || starts.length === 0) return null;
  return {
    beforeFrom: window.from,
    beforeTo: new Date(Date.parse(starts[0]) - 1).toISOString(),
    afterFrom: starts[starts.length - 1],
    afterTo: window.to,
  };
}
