import type { Kind } from '@/lib/profile/model';
import { withQuery, type Query } from '@/lib/util/url';
import type { FindingHolder } from './finding-holder';

/** Times are ISO 8601 or relative, as in `now-1h`. A bound that is left out is open. */
export interface RangeLink {
  from?: string | null;
  to?: string | null;
  instance?: string | null;
  version?: string | null;
}

/** A snapshot's id, or a range of the comparison's service and kind. */
export type SideLink = string | RangeLink;

export function serviceLink(name: string): string {
  return `/services/${encodeURIComponent(name)}`;
}

/** Without a range, the page shows the finding as it stands now, or as it was last seen. */
export function findingLink(service: string, key: string, range: RangeLink & Query = {}): string {
  return withQuery(`${serviceLink(service)}/findings/${encodeURIComponent(key)}`, range);
}

export function investigationLink(id: string): string {
  return `/investigations/${encodeURIComponent(id)}`;
}

/** `view` holds the screen's own settings, such as `type`, `fn` or `search`. */
export function snapshotLink(id: string, view: Query = {}): string {
  return withQuery(`/snapshots/${encodeURIComponent(id)}`, view);
}

export function exploreLink(range: RangeLink & { service: string; kind: Kind } & Query): string {
  return withQuery('/explore', range);
}

export function sideQuery(side: 'base' | 'target', link: SideLink): Query {
  if (typeof link === 'string') return { [side]: link };
  return {
    [`${side}From`]: link.from,
    [`${side}To`]: link.to,
    [`${side}Instance`]: link.instance,
    [`${side}Version`]: link.version,
  };
}

/** `view` must give `service` and `kind` when either side is a range. */
export function compareLink(base: SideLink, target: SideLink, view: Query = {}): string {
  return withQuery('/compare', {
    ...view,
    ...sideQuery('base', base),
    ...sideQuery('target', target),
  });
}

/** The capture, or the two compared, with the holder's row chosen. */
export function holderLink({ snapshotId, baseSnapshotId, key }: FindingHolder): string {
  return baseSnapshotId
    ? compareLink(baseSnapshotId, snapshotId, { key })
    : snapshotLink(snapshotId, { key });
}
