import type { Db } from '../store';

/** What the replica that archives has to tell the others. Times are milliseconds since the epoch. */
interface ArchiveStates {
  health: {
    checkedAt: number;
    lastSuccessAt: number | null;
    failingSinceAt: number | null;
    error: string | null;
    /** Snapshots that are due, and not yet in the bucket. */
    waiting: number;
  };
  /** From the last complete listing of the bucket: how many objects were refused, and why the first was. */
  listing: { listedAt: number; refused: number; firstRefusal: string | null };
  /** What the disk cap has dropped with no copy: in all, and in its latest spell of dropping. */
  dropped: {
    total: number;
    count: number;
    droppedAt: number;
    firstAt: number;
    lastAt: number;
    services: string[];
  };
}

export type ArchiveState<Name extends keyof ArchiveStates> = ArchiveStates[Name];

export async function readState<Name extends keyof ArchiveStates>(
  db: Db,
  id: Name,
): Promise<ArchiveStates[Name] | null> {
  const row = await db.archiveState.findUnique({ where: { id } });
  return row && (JSON.parse(row.state) as ArchiveStates[Name]);
}

export async function writeState<Name extends keyof ArchiveStates>(
  db: Db,
  id: Name,
  value: ArchiveStates[Name],
): Promise<void> {
  const state = JSON.stringify(value);
  await db.archiveState.upsert({ where: { id }, create: { id, state }, update: { state } });
}

/** Drops that are less than this far apart are told as one spell. */
const SPELL_GAP_MS = 24 * 3_600_000;

/** Call in the transaction that drops them, so that no crash can hide a loss. */
export async function recordDropped(
  db: Db,
  serviceId: string,
  rows: { capturedAt: number }[],
): Promise<void> {
  if (rows.length === 0) return;
  const times = rows.map(({ capturedAt }) => capturedAt);
  const { name } = await db.service.findUniqueOrThrow({ where: { id: serviceId } });
  const [old, droppedAt] = [await readState(db, 'dropped'), Date.now()];
  const spell = old && droppedAt - old.droppedAt < SPELL_GAP_MS ? old : null;
  await writeState(db, 'dropped', {
    total: (old?.total ?? 0) + times.length,
    count: (spell?.count ?? 0) + times.length,
    droppedAt,
    firstAt: Math.min(spell?.firstAt ?? Infinity, ...times),
    lastAt: Math.max(spell?.lastAt ?? -Infinity, ...times),
    services: [...new Set([...(spell?.services ?? []), name])],
  });
}
