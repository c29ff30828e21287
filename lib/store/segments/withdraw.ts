import type { Db } from '../store';
import { answersFor, decodeTimes, splitIds } from './columns';
import { recountArchived } from './recount';

/**
 * Call with the service locked, before a snapshot is changed or deleted. Its archived copy will
 * never be read again, and whatever is left of it is archived anew.
 */
export async function withdrawSnapshot(db: Db, id: string): Promise<void> {
  const row = await db.snapshot.findFirst({
    where: { id, origin: { not: 'upload' } },
    select: { serviceId: true, instance: true, kind: true, capturedAt: true, segmentId: true },
  });
  if (!row) return;
  const { segmentId, capturedAt: at, ...series } = row;
  // Not only its own segment: a crash can have left a second copy.
  const where = { ...series, firstAt: { lte: at }, lastAt: { gte: at } };
  for (const segment of await db.segment.findMany({ where })) {
    const times = decodeTimes(segment.times);
    if (segment.id === segmentId && times.includes(at)) times.splice(times.indexOf(at), 1);
    const withdrawn = [...new Set([...splitIds(segment.withdrawn), id])].join(' ');
    const data = { withdrawn, ...answersFor(times) };
    await db.segment.updateMany({ where: { id: segment.id }, data });
    await recountArchived(db, segment);
  }
  if (segmentId === null) return;
  await db.snapshot.updateMany({ where: { id }, data: { segmentId: null, isFetched: null } });
}
