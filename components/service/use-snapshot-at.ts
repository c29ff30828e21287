'use client';

import { useRouter } from 'next/navigation';
import type { ChartPoint } from '@/components/charts/chart-group';
import type { Span } from '@/components/charts/series';
import { apiUrl, request, useAction } from '@/components/ui/api';
import { snapshotLink } from '@/lib/model/links';
import type { SnapshotJson } from '@/lib/profile/series/summary';
import { isoRange } from '@/components/view/range';

interface SnapshotAt {
  open: (point: ChartPoint, pick: boolean) => void;
  error: Error | null;
}

/** Finds the snapshot behind a chart's point, and opens it or hands it to `onPick`. */
export function useSnapshotAt(
  service: string,
  span: Span,
  onPick?: (snapshot: SnapshotJson) => void,
): SnapshotAt {
  const router = useRouter();
  const { run, error } = useAction(async ({ at, source }: ChartPoint, pick: boolean) => {
    const { kind, instance, fn } = source;
    const query = { kind, instance, at: new Date(at).toISOString(), ...isoRange(span) };
    const url = apiUrl(['services', service, 'snapshots', 'nearest'], query);
    const snapshot = await request('GET', url);
    if (pick && onPick) onPick(snapshot);
    else router.push(snapshotLink(snapshot.id, { fn }));
  });
  return { open: run, error };
}
