import { UserError } from '@/lib/util/errors';
import type { Kind } from '@/lib/profile/model';
import type { RangeSelection } from '@/lib/profile/series/selection';
import type { ArrivalMethod, SnapshotSummary } from '@/lib/profile/series/summary';
import type { Prisma } from '../generated/sqlite/client';
import type { Db, Store } from '../store';

export type SnapshotFilter = Omit<RangeSelection, 'service'>;

/** A place in the order of snapshots: by time, then by id. */
export interface SnapshotCursor {
  capturedAt: number;
  id: string;
}

export const SUMMARY_COLUMNS = {
  id: true,
  serviceId: true,
  instance: true,
  version: true,
  kind: true,
  capturedAt: true,
  timeSource: true,
  origin: true,
  fileName: true,
  totals: true,
  info: true,
} as const;

export const SUMMARY_SQL = `"${Object.keys(SUMMARY_COLUMNS).join('", "')}"`;

export type SummaryRow = Prisma.SnapshotGetPayload<{ select: typeof SUMMARY_COLUMNS }>;

export function toSummary(row: SummaryRow): SnapshotSummary {
  const info = JSON.parse(row.info) as Pick<SnapshotSummary, 'format' | 'sampleTypes' | 'metrics'>;
  // Several times faster than a spread that more fields follow.
  return Object.assign(info, {
    id: row.id,
    serviceId: row.serviceId,
    instance: row.instance,
    version: row.version,
    kind: row.kind as Kind,
    capturedAt: row.capturedAt,
    timeSource: row.timeSource,
    origin: row.origin as ArrivalMethod,
    fileName: row.fileName,
    totals: JSON.parse(row.totals) as SnapshotSummary['totals'],
  });
}

export function matching(serviceId: string, filter: SnapshotFilter): Prisma.SnapshotWhereInput {
  const { kind, instance, version, from, to } = filter;
  return { serviceId, kind, instance, version, capturedAt: { gte: from, lte: to } };
}

export function noSuchSnapshot(id: string): UserError {
  return new UserError('not_found', `There is no snapshot "${id}". It may have expired.`);
}

export async function findSummary(store: Store, id: string): Promise<SnapshotSummary | null> {
  const row = await store.db.snapshot.findUnique({ where: { id }, select: SUMMARY_COLUMNS });
  return row && toSummary(row);
}

export async function getSummary(store: Store, id: string): Promise<SnapshotSummary> {
  const summary = await findSummary(store, id);
  if (!summary) throw noSuchSnapshot(id);
  return summary;
}

export interface SnapshotPaging {
  after?: SnapshotCursor;
  limit?: number;
  newestFirst?: boolean;
}

export async function listSummaries(
  db: Db,
  serviceId: string,
  filter: SnapshotFilter,
  { after, limit, newestFirst }: SnapshotPaging = {},
): Promise<SnapshotSummary[]> {
  const direction = newestFirst ? 'desc' : 'asc';
  const beyond = newestFirst ? 'lt' : 'gt';
  const afterCursor = after && {
    capturedAt: { [`${beyond}e`]: after.capturedAt },
    OR: [{ capturedAt: { [beyond]: after.capturedAt } }, { id: { [beyond]: after.id } }],
  };
  const rows = await db.snapshot.findMany({
    where: { ...matching(serviceId, filter), AND: afterCursor },
    orderBy: [{ capturedAt: direction }, { id: direction }],
    take: limit,
    select: SUMMARY_COLUMNS,
  });
  return rows.map(toSummary);
}

/** As `listSummaries`, for a reader of a whole range outside any transaction. */
export async function listRange(
  store: Store,
  serviceId: string,
  { kind, instance, version, from, to }: SnapshotFilter,
): Promise<SnapshotSummary[]> {
  const tests = Object.entries({
    '"serviceId" =': serviceId,
    '"kind" =': kind,
    '"instance" =': instance,
    '"version" =': version,
    '"capturedAt" >=': from,
    '"capturedAt" <=': to,
  }).filter((entry): entry is [string, string | number] => entry[1] !== undefined);
  const where = tests.map(([test], i) => `${test} $${i + 1}`).join(' AND ');
  const rows = await store.sql<SummaryRow>(
    `SELECT ${SUMMARY_SQL} FROM "Snapshot" WHERE ${where} ORDER BY "capturedAt", "id"`,
    tests.map(([, value]) => value),
  );
  return rows.map(toSummary);
}

/** The nearest snapshots that match, before `from` and after `to`. */
export async function findNeighbours(
  db: Db,
  serviceId: string,
  filter: SnapshotFilter,
  [from, to]: [from: number, to: number],
): Promise<{ before?: SnapshotSummary; after?: SnapshotSummary }> {
  const earlier = { ...filter, to: Math.min(from - 1, filter.to ?? Infinity) };
  const later = { ...filter, from: Math.max(to + 1, filter.from ?? -Infinity) };
  const [before] = await listSummaries(db, serviceId, earlier, { limit: 1, newestFirst: true });
  const [after] = await listSummaries(db, serviceId, later, { limit: 1 });
  return { before, after };
}

export async function findNearest(
  store: Store,
  serviceId: string,
  filter: SnapshotFilter,
  at: number,
): Promise<SnapshotSummary | undefined> {
  const { before, after } = await findNeighbours(store.db, serviceId, filter, [at + 1, at]);
  if (!before || !after) return before ?? after;
  return at - before.capturedAt <= after.capturedAt - at ? before : after;
}
