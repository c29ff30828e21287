import { formatBytes, formatValue, plural } from '@/lib/util/display';
import type { SnapshotJson } from '@/lib/profile/series/summary';
import { countsGoroutines } from '@/lib/profile/kinds';

/** The one figure that says most about a snapshot. */
export function totalText(snapshot: SnapshotJson): string {
  const { kind, totals, metrics, sampleTypes, defaultType, deltaTypes } = snapshot;
  if (kind === 'metrics') {
    if (metrics.rss_bytes) return `${formatBytes(metrics.rss_bytes)} resident`;
    return metrics.heap_alloc_bytes ? `${formatBytes(metrics.heap_alloc_bytes)} heap` : 'figures';
  }
  const main =
    sampleTypes.find(({ type }) => type === 'inuse_space') ??
    sampleTypes.find(({ type }) => type === defaultType) ??
    sampleTypes.at(-1);
  if (!main) return 'empty';
  const total = totals[main.type] ?? 0;
  if (countsGoroutines(kind)) return plural(total, 'goroutine');
  const isChange = main.type === 'inuse_space' && deltaTypes?.includes(main.type);
  return formatValue(total, main.unit) + (isChange ? ' change' : '');
}
