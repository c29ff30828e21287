import type { Metrics } from '@/lib/profile/metrics';
import type { Digest } from '../input/digest';
import { last, seriesOf, type Series } from '../trend/series';
import { FORCED_GC_MS, TUNING } from './tuning';

/** Reads one figure of the whole process from a snapshot that has it. */
export type Figure = (digest: Digest) => number | undefined;

export function metric(name: keyof Metrics): Figure {
  return ({ metrics }) => metrics[name];
}

/** A profile of changes, as from `?seconds=`, holds no level. */
export function total(kind: Digest['kind'], type: string): Figure {
  return (each) =>
    each.kind === kind && !each.deltaTypes?.includes(type) ? each.totals[type] : undefined;
}

/** What Go has mapped and not given back. GOMEMLIMIT is a limit on this. */
export const heldByGo: Figure = ({
  metrics: { sys_bytes: mapped, heap_released_bytes: released },
}) => (mapped === undefined || released === undefined ? undefined : mapped - released);

/** One value for each time, so that a figure which two snapshots give counts once. */
export function seriesFrom(digests: Digest[], figure: Figure): Series {
  const t: number[] = [];
  const y: number[] = [];
  for (const digest of digests) {
    const value = figure(digest);
    if (value === undefined || digest.at === t.at(-1)) continue;
    t.push(digest.at);
    y.push(value);
  }
  return seriesOf(t, y);
}

/**
 * For a figure that only a collection changes. Each collection is one point, dated midway through
 * the time in which it can have happened. `counter` rises with each collection.
 */
export function byCollection(digests: Digest[], figure: Figure, counter: Figure): Series {
  const t: number[] = [];
  const y: number[] = [];
  let previous: Digest | undefined;
  for (const digest of digests) {
    const value = figure(digest);
    if (value === undefined || digest.at === previous?.at) continue;
    const count = counter(digest);
    if (previous && (count === undefined || count !== counter(previous))) {
      const collections = (digest.metrics.gc_count ?? 1) - (previous.metrics.gc_count ?? 0);
      const cycle = (digest.at - previous.at) / Math.max(1, collections);
      const isLogged = digest.metrics.uptime_seconds !== undefined;
      t.push(digest.at - (isLogged ? 0 : Math.min(cycle, FORCED_GC_MS) / 2));
      y.push(value);
    }
    previous = digest;
  }
  return seriesOf(t, y);
}

/** Whether it has enough points, and did not stop coming in the first half of the snapshots. */
export function isUsable({ t }: Series, digests: Digest[]): boolean {
  return t.length >= TUNING.fewestPoints && last(t) >= (digests[0].at + last(digests).at) / 2;
}

export function gain({ y }: Series): number {
  return y.length > 0 ? last(y) - y[0] : 0;
}
