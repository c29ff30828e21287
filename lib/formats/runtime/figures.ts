import { SnapshotBuilder } from '@/lib/profile/builder';
import type { Metrics } from '@/lib/profile/metrics';
import type { Snapshot, SnapshotInfo } from '@/lib/profile/model';

/** A log can give thousands of snapshots, so they share their empty tables. */
const NO_SAMPLES = new SnapshotBuilder([]).build({ kind: 'metrics', format: '' });

export function metricsSnapshot(
  info: Pick<SnapshotInfo, 'format' | 'metrics'> & Partial<SnapshotInfo>,
): Snapshot {
  return { ...NO_SAMPLES, ...info };
}

/** Leaves out what the source did not give. */
export function knownFigures(metrics: Metrics): Record<string, number> {
  return Object.fromEntries(Object.entries(metrics).filter(([, value]) => Number.isFinite(value)));
}

export const WORKING_SET_WARNING =
  'These values are the container working set, which is used in place of RSS. The working set also counts recently used page cache and kernel memory.';
