import { readArchiveStatus } from '@/lib/archive/status';
import type { App } from '@/lib/platform/app';
import { family, type Family } from './family';

export async function archiveFamilies(app: App): Promise<Family[]> {
  const status = await readArchiveStatus(app);
  if (!status?.checkedAt) return [];
  const gauge = (name: string, help: string, value: number): Family =>
    family(`archive_${name}`, help, [[{}, value]]);
  return [
    gauge('up', '0 when the last attempt to use the bucket failed.', +(status.error === null)),
    gauge(
      'last_success_timestamp_seconds',
      'When the bucket last worked, or 0.',
      status.lastSuccessAt ? Date.parse(status.lastSuccessAt) / 1000 : 0,
    ),
    gauge('snapshots', 'Snapshots in the bucket.', status.snapshots),
    gauge('waiting_snapshots', 'Snapshots that are due, and not yet archived.', status.waiting),
    gauge(
      'dropped_snapshots',
      'Snapshots that the disk cap has dropped before they were archived.',
      status.dropped?.total ?? 0,
    ),
    gauge('refused_objects', 'Objects in the bucket that cannot be read.', status.refused),
    gauge(
      'fetched_bytes',
      'Database space used by snapshots that were fetched from the archive.',
      status.fetchedBytes,
    ),
  ];
}
