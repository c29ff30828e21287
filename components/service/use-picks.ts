'use client';

import { parseAsArrayOf, parseAsString, useQueryState } from 'nuqs';
import { apiUrl, useApi } from '@/components/ui/api';
import type { SnapshotJson } from '@/lib/profile/series/summary';

export interface Picks {
  ids: string[];
  /** At most two, of one kind, the earlier first. */
  snapshots: SnapshotJson[];
  toggle: (snapshot: SnapshotJson) => void;
  clear: () => void;
}

const PICKS = parseAsArrayOf(parseAsString).withDefault([]).withOptions({ history: 'replace' });

function useSnapshot(id: string | undefined): SnapshotJson | undefined {
  return useApi(id ? apiUrl(['snapshots', id]) : null, { immutable: true }).data;
}

/** The snapshots that are picked for comparing, in a chart or in the list. */
export function usePicks(): Picks {
  const [ids, setIds] = useQueryState('pick', PICKS);
  const snapshots = [useSnapshot(ids[0]), useSnapshot(ids[1])]
    .filter((snapshot) => snapshot !== undefined)
    .sort((a, b) => a.capturedAt.localeCompare(b.capturedAt));
  function toggle({ id, kind }: SnapshotJson): void {
    const unlike = snapshots.filter((other) => other.kind !== kind).map((other) => other.id);
    void setIds((old) =>
      old.includes(id)
        ? old.filter((other) => other !== id)
        : [...old.filter((other) => !unlike.includes(other)).slice(0, 1), id],
    );
  }
  return { ids, snapshots, toggle, clear: () => void setIds(null) };
}
