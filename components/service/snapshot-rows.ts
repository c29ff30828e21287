import { KINDS } from '@/lib/profile/kinds';
import type { SnapshotJson } from '@/lib/profile/series/summary';

/** A poll's snapshots have one time. Those that a process or script sends in turn are this close. */
const SAME_POLL_MS = 2000;

export interface SnapshotRows {
  /** Each holds what one instance gave at one time, at most one of a kind, in the order of `KINDS`. */
  rows: SnapshotJson[][];
  /** The cursor of the next page. */
  next: string | null;
}

function belongsIn(row: SnapshotJson[], snapshot: SnapshotJson): boolean {
  const [{ instance, version, capturedAt }] = row;
  return (
    instance === snapshot.instance &&
    version === snapshot.version &&
    Math.abs(Date.parse(capturedAt) - Date.parse(snapshot.capturedAt)) <= SAME_POLL_MS &&
    row.every(({ kind }) => kind !== snapshot.kind)
  );
}

/**
 * About `size` rows from the start of a reply of the snapshots route. Instances that are polled
 * together are mixed in it, so a page ends only where no row of it is still open.
 */
export function snapshotRows(
  reply: { snapshots: SnapshotJson[]; next: string | null },
  size: number,
): SnapshotRows {
  const { snapshots } = reply;
  const all: SnapshotJson[][] = [];
  for (const snapshot of snapshots) {
    const row = all.findLast((each) => belongsIn(each, snapshot));
    if (row) row.push(snapshot);
    else all.push([snapshot]);
  }
  let [count, end] = [0, 0];
  while (count < all.length && (count < size || snapshots.indexOf(all[count][0]) < end)) {
    end = Math.max(end, snapshots.indexOf(all[count++].at(-1)!) + 1);
  }
  const last = snapshots[end - 1];
  return {
    rows: all
      .slice(0, count)
      .map((row) => row.toSorted((a, b) => KINDS.indexOf(a.kind) - KINDS.indexOf(b.kind))),
    next: end < snapshots.length ? `${Date.parse(last.capturedAt)}_${last.id}` : reply.next,
  };
}
