import type { SnapshotInfo } from '../model';

/**
 * What sets apart two ways to write down one moment: `heap` and `allocs`, a goroutine profile and a
 * dump, `/proc/PID/status` and `memory.stat`. Snapshots of one form make a series.
 */
export function formOf({
  kind,
  format,
  defaultType = '',
}: Pick<SnapshotInfo, 'kind' | 'format' | 'defaultType'>): string {
  return `${kind} ${format}${defaultType.startsWith('alloc_') ? ' allocs' : ''}`;
}
