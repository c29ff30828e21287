/** One moment may be written down in several forms. A series takes it once. */
import { groupBy } from '@/lib/util/collections';
import { MOMENTS } from '../thresholds';
import { last, median, sum } from '../trend/series';
import type { Digest } from './digest';

/** `digests` is in time order, and so is the result. */
export function oneEachMoment(digests: Digest[]): Digest[] {
  const whole = withoutExcerpts(digests);
  if (whole.every(({ form }) => form === whole[0].form)) return whole;
  const [main, ...others] = [...groupBy(whole, ({ form }) => form).values()].sort(byWorth);
  const kept = new Set(main);
  const times = main.map(({ at }) => at);
  for (const each of others.flat()) {
    if (!isComparable(each, main[0])) continue;
    if (times.some((at) => Math.abs(at - each.at) <= MOMENTS.sameMs)) continue;
    kept.add(each);
    times.push(each.at);
  }
  return whole.filter((each) => kept.has(each));
}

/** A sample stack or a panic beside full dumps says nothing of how many goroutines there are. */
function withoutExcerpts(digests: Digest[]): Digest[] {
  if (!digests.some(({ isExcerpt }) => isExcerpt)) return digests;
  const totals = digests.flatMap(({ isExcerpt, totals }) => (isExcerpt ? [] : totals.goroutine));
  if (totals.length === 0) return digests;
  const least = MOMENTS.excerptShare * median(totals);
  return digests.filter(({ isExcerpt, totals }) => !isExcerpt || totals.goroutine >= least);
}

/** The form with most captures leads, and of equals the one that says most. */
function byWorth(a: Digest[], b: Digest[]): number {
  const detail = ([{ omitted, isExcerpt, waits, isTimeGuessed }]: Digest[]): number =>
    (omitted?.callers ? 0 : 8) +
    (omitted || isExcerpt ? 0 : 4) +
    (waits ? 2 : isTimeGuessed ? 0 : 1);
  return (
    b.length - a.length ||
    detail(b) - detail(a) ||
    b[0].sources.length - a[0].sources.length ||
    a[0].form.localeCompare(b[0].form)
  );
}

/** Whether two forms can lie in one series: they blame the same lines, and share a clock. */
function isComparable(a: Digest, b: Digest): boolean {
  return (
    ![a, b].some(({ undated, omitted }) => undated || omitted?.callers) &&
    !a.isTimeGuessed === !b.isTimeGuessed
  );
}

/** The most that a row which a partial listing leaves out can hold. */
export function mostUnlisted({ omitted, values, kind }: Digest): number {
  if (!omitted) return 0;
  const stated = omitted.totals?.[kind === 'heap' || kind === 'native' ? 'inuse_space' : kind];
  const rest = stated === undefined ? Infinity : Math.max(0, stated - sum(values));
  return Math.min(omitted.mostPerRow ?? Infinity, rest);
}

/**
 * A row that a listing cuts off is not gone. It is taken to hold what its nearest listing shows, or
 * as much of that as the cut allows, so that only growth which the listings prove is left.
 */
export function withUnlistedRows(digests: Digest[]): Digest[] {
  if (digests.length < 2 || !digests.some(({ omitted }) => omitted)) return digests;
  const { siteOfSource } = last(digests).catalog;
  const rows = digests.map(({ sources, values }) => {
    const entries = Array.from(sources, (source, i) => ({ source, value: values[i] }));
    return groupBy(entries, ({ source }) => siteOfSource[source]);
  });
  return digests.map((digest, index) => {
    const most = mostUnlisted(digest);
    if (most === 0) return digest;
    const added = new Map<number, { source: number; value: number }>();
    for (const neighbour of [...rows.slice(index + 1), ...rows.slice(0, index).reverse()]) {
      for (const [site, own] of neighbour) {
        if (rows[index].has(site) || added.has(site)) continue;
        const value = Math.min(most, sum(own.map((each) => each.value)));
        added.set(site, { source: own[0].source, value });
      }
    }
    const extra = [...added.values()];
    return {
      ...digest,
      sources: Uint32Array.from([...digest.sources, ...extra.map(({ source }) => source)]),
      values: Float32Array.from([...digest.values, ...extra.map(({ value }) => value)]),
      allocated: undefined,
    };
  });
}
