import { hasStacks } from '@/lib/profile/kinds';
import { compareCaptureNames } from '@/lib/profile/placing/path-words';
import type { SnapshotJson } from '@/lib/profile/series/summary';
import { groupBy } from '@/lib/util/collections';
import { COPY_GAP_MS } from './undated';

function byCapture(a: SnapshotJson, b: SnapshotJson): number {
  const gap = Date.parse(a.capturedAt) - Date.parse(b.capturedAt);
  const byName =
    Math.abs(gap) < COPY_GAP_MS && compareCaptureNames(a.fileName ?? '', b.fileName ?? '');
  return byName || gap;
}

/** The first and last snapshot of the longest series, or else one each of two instances. */
export function comparablePair(snapshots: SnapshotJson[]): [string, string] | undefined {
  const profiles = snapshots.filter(({ kind }) => hasStacks(kind)).sort(byCapture);
  const longestBy = (keyOf: (snapshot: SnapshotJson) => string): SnapshotJson[] | undefined =>
    [...groupBy(profiles, keyOf).values()]
      .filter(({ length }) => length > 1)
      .sort((a, b) => b.length - a.length)[0];
  const series =
    longestBy(({ kind, format, instance }) => `${kind} ${format} ${instance}`) ??
    longestBy(({ kind }) => kind);
  return series && [series[0].id, series[series.length - 1].id];
}
