'use client';

import type { ReactNode } from 'react';
import { Button } from '@/components/ui/button';
import { Card } from '@/components/ui/page';
import { formatCount, plural } from '@/lib/util/display';
import { snapshotsOf, type UploadBatch, type UploadEntry } from './batch';
import { BatchForm } from './correct-forms';
import { FileList } from './file-list';
import { retryFailed } from './send';
import styles from './upload.module.css';

function shareDone({ state, progress }: UploadEntry): number {
  // Once its bytes are sent, a file still has to be read.
  return state === 'waiting' ? 0 : state === 'sending' ? 0.8 * progress : 1;
}

function summaryOf(batch: UploadBatch): string {
  const { activity, entries } = batch;
  const count = (wanted: UploadEntry['state']): number =>
    entries.filter(({ state }) => state === wanted).length;
  if (activity) {
    const done = count('stored') + count('failed');
    return `${activity}: ${formatCount(done)} of ${plural(entries.length, 'file')}`;
  }
  const snapshots = snapshotsOf(batch);
  const repeats = snapshots.filter(({ duplicate }) => duplicate).length;
  return [
    `${plural(snapshots.length - repeats, 'snapshot')} stored`,
    repeats > 0 && `${formatCount(repeats)} already there`,
    count('failed') > 0 && `${plural(count('failed'), 'file')} failed`,
  ]
    .filter(Boolean)
    .join(', ');
}

export function BatchCard({ batch }: { batch: UploadBatch }): ReactNode {
  const { activity, entries } = batch;
  const canRetry = !activity && entries.some((entry) => entry.canRetry);
  return (
    <Card
      flush
      title={<span role="status">{summaryOf(batch)}</span>}
      actions={canRetry && <Button onClick={retryFailed}>Send the failed files again</Button>}
    >
      {activity ? (
        <progress
          aria-label={activity}
          className={styles.progress}
          max={entries.length || 1}
          value={entries.reduce((sum, entry) => sum + shareDone(entry), 0)}
        />
      ) : (
        snapshotsOf(batch).length > 0 && <BatchForm batch={batch} />
      )}
      <FileList batch={batch} />
    </Card>
  );
}
