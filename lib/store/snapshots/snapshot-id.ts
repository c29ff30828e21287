import { createHash } from 'node:crypto';
import { periodStart } from '@/lib/profile/series/timeline';

/** An archived object holds snapshots from one such period. */
export const SEGMENT_PERIOD_MS = 2 * 3_600_000;

/** It leaves 50 bits to tell apart the few hundred snapshots that share an ending. */
const ENDING_LENGTH = 6;

/** Empty for text that is no id. */
export function idEnding(id: string): string {
  return /^[0-9a-z]{16}$/.test(id) ? id.slice(-ENDING_LENGTH) : '';
}

/**
 * Snapshots that will be archived together get ids that end alike. The archive can then find one
 * by its id from a few bytes an object, and not a few bytes a snapshot. Any other id works too.
 */
export function withEnding(
  id: string,
  place: { serviceId: string; instance: string; kind: string; capturedAt: number },
): string {
  const { serviceId, instance, kind, capturedAt } = place;
  const shared = [serviceId, instance, kind, periodStart(capturedAt, SEGMENT_PERIOD_MS)];
  const hash = createHash('sha256').update(JSON.stringify(shared)).digest('hex');
  return id.slice(0, -ENDING_LENGTH) + hash.slice(0, ENDING_LENGTH);
}
