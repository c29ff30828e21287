import { groupBy } from '@/lib/util/collections';
import { lastTimeOf, type UploadEntry } from './batch';

/** Files that were copied together get dates this close, and captures seldom do. */
export const COPY_GAP_MS = 1000;

/** Series, each in order of name, whose only times are those of being copied or uploaded. */
export function copiedSeries(entries: UploadEntry[]): UploadEntry[][] {
  const undated = entries.filter(
    ({ snapshots }) => snapshots.length === 1 && ['file', 'now'].includes(snapshots[0].timeSource),
  );
  const series = groupBy(undated, ({ snapshots: [{ kind, instance }] }) => `${kind} ${instance}`);
  return [...series.values()].filter((members) => {
    const times = members.map(lastTimeOf).sort((a, b) => a - b);
    return (
      times.length > 1 && times[times.length - 1] - times[0] < COPY_GAP_MS * (times.length - 1)
    );
  });
}
