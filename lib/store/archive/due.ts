import type { Store } from '../store';
import type { SeriesKey } from '../segments/recount';

/** Uploads never expire, and Prometheus keeps its own figures, so neither is archived. */
export const UNARCHIVED = { segmentId: null, origin: { in: ['poll', 'push'] } };

/** The series that have unarchived snapshots from before a time, the longest waiting first. */
export async function listDue(
  store: Store,
  before: number,
): Promise<(SeriesKey & { from: number; count: number })[]> {
  const due = [];
  for (const { id: serviceId } of await store.db.service.findMany({ select: { id: true } })) {
    const groups = await store.db.snapshot.groupBy({
      by: ['instance', 'kind', 'version'],
      where: { serviceId, ...UNARCHIVED, capturedAt: { lt: before } },
      _min: { capturedAt: true },
      _count: true,
    });
    for (const { _min, _count, ...series } of groups) {
      due.push({ serviceId, ...series, from: _min.capturedAt ?? 0, count: _count });
    }
  }
  return due.sort((a, b) => a.from - b.from);
}
