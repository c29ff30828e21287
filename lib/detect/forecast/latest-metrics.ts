import type { Metrics } from '@/lib/profile/metrics';
import { isFromPrometheus, type Run } from '../input/runs';
import { gogcOf } from './gogc';

/** Enough to hold a snapshot of every kind. */
const NEWEST_SNAPSHOTS = 20;

/** The newest value of each figure in a run, with GOGC as measured where no figure states it. */
export function latestMetrics({ digests }: Pick<Run, 'digests'>): Metrics {
  const newest = digests.slice(-NEWEST_SNAPSHOTS).map(({ metrics }) => metrics);
  // Prometheus is read a minute or two behind, and frequent profiles must not crowd it out.
  const read = digests.findLast(isFromPrometheus)?.metrics;
  const metrics = Object.assign({}, read, ...newest) as Metrics;
  const gogc = metrics.gogc_percent ?? gogcOf(digests);
  return gogc === undefined ? metrics : { ...metrics, gogc_percent: gogc };
}
