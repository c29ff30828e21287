'use client';

import type { ReactNode } from 'react';
import { apiUrl, useApi } from '@/components/ui/api';
import { Notice } from '@/components/ui/badge';
import { useCanEdit } from '@/components/ui/session';
import { Time, useNow } from '@/components/ui/time';
import { plural } from '@/lib/util/display';

const REFRESH_MS = 10_000;

/** Long enough for whoever was away to hear of a loss. */
const LOSS_SHOWN_MS = 7 * 86_400_000;

/** Shows nothing while the archive is well, and asks only once where there is none. */
export function ArchiveNotices(): ReactNode {
  const url = useCanEdit() ? apiUrl(['archive']) : null;
  const isSet = !!useApi(url, { immutable: true }).data?.archive;
  const status = useApi(isSet ? url : null, { refreshMs: REFRESH_MS }).data?.archive;
  const now = useNow();
  if (!status) return null;
  const { error, failingSinceAt, waiting, dropped, refused, firstRefusal } = status;
  return (
    <>
      {error && failingSinceAt && (
        <Notice tone="danger">
          <span>
            {error} This began at <Time value={failingSinceAt} />.
            {waiting > 0 &&
              ` Leakscope keeps ${plural(waiting, 'snapshot')} until the archive works again.`}
          </span>
        </Notice>
      )}
      {dropped && now - Date.parse(dropped.droppedAt) < LOSS_SHOWN_MS && (
        <Notice tone="warning">
          <span>
            The disk cap dropped {plural(dropped.count, 'snapshot')} of{' '}
            {dropped.services.join(', ')} that had no copy in the archive, from{' '}
            <Time value={dropped.firstAt} /> to <Time value={dropped.lastAt} />. Only their totals
            remain.
          </span>
        </Notice>
      )}
      {refused > 0 && (
        <Notice tone="warning">
          Leakscope cannot read {plural(refused, 'object')} in the archive. {firstRefusal}
        </Notice>
      )}
    </>
  );
}
