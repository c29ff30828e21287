import type { ReactNode } from 'react';
import { Notice } from '@/components/ui/badge';

/** Any reply about snapshots may say what it lacks of an archived range. */
export function ArchiveNote({ reply }: { reply?: object }): ReactNode {
  if (!reply || !('archiveNote' in reply)) return null;
  return <Notice tone="warning">{String(reply.archiveNote)}</Notice>;
}
