import { UserError } from '@/lib/util/errors';
import type {
  Investigation,
  InvestigationEdit,
  InvestigationStatus,
} from '@/lib/model/investigation';
import { formatSelection, type Selection } from '@/lib/profile/series/selection';
import type { Prisma } from './generated/sqlite/client';
import { newId } from './ids';
import { getService } from './services';
import { matching } from './snapshots/rows';
import { batches, type Db, type Store } from './store';

const MAX_PINS_A_VIEW = 100_000;
const MAX_VIEWS = 100;

/** Once a person has touched an investigation, only a person removes it. */
const KEPT = { expiresAt: null };

export interface NewView {
  title: string;
  note: string;
  path: string;
  selections: Selection[];
  /** JSON: the lines of code that it shows. */
  source?: string;
}

const WITH_VIEWS = {
  views: {
    orderBy: { position: 'asc' },
    omit: { source: true },
    include: { _count: { select: { pins: true } } },
  },
} as const;

function toInvestigation({
  expiresAt,
  ...row
}: Prisma.InvestigationGetPayload<{ include: typeof WITH_VIEWS }>): Investigation {
  return {
    ...row,
    status: row.status as InvestigationStatus,
    createdAt: new Date(row.createdAt).toISOString(),
    updatedAt: new Date(row.updatedAt).toISOString(),
    isTemporary: expiresAt !== null,
    views: row.views.map(({ id, title, note, path, selections, _count }) => ({
      id,
      title,
      note,
      path,
      selections: JSON.parse(selections) as string[],
      pinned: _count.pins,
    })),
  };
}

function noSuchInvestigation(): UserError {
  return new UserError('not_found', 'There is no such investigation. It may have been deleted.');
}

/** Most recently changed first. */
export async function listInvestigations(
  store: Store,
  status?: InvestigationStatus,
): Promise<Investigation[]> {
  const rows = await store.db.investigation.findMany({
    where: { status },
    orderBy: { updatedAt: 'desc' },
    include: WITH_VIEWS,
  });
  return rows.map(toInvestigation);
}

export async function getInvestigation(store: Store, id: string): Promise<Investigation> {
  const row = await store.db.investigation.findUnique({ where: { id }, include: WITH_VIEWS });
  if (!row) throw noSuchInvestigation();
  return toInvestigation(row);
}

export async function insertInvestigation(
  store: Store,
  fields: Pick<Investigation, 'title' | 'notes' | 'status'> & { id?: string; expiresAt?: number },
  views: NewView[],
): Promise<Investigation> {
  const [id, now] = [fields.id ?? newId(), Date.now()];
  const pins = await Promise.all(views.map((view) => pinQuery(store, view)));
  await store.db.$transaction(async (db) => {
    await db.investigation.create({ data: { ...fields, id, createdAt: now, updatedAt: now } });
    for (const [position, view] of views.entries()) {
      await insertView(db, { investigationId: id, position }, view, pins[position]);
    }
  });
  return getInvestigation(store, id);
}

/** Adding overwrites nothing, so it needs no revision. What Leakscope adds by itself keeps nothing from expiring. */
export async function addView(
  store: Store,
  id: string,
  view: NewView,
  { isAutomatic = false } = {},
): Promise<Investigation> {
  const pins = await pinQuery(store, view);
  await store.db.$transaction(async (db) => {
    await advance(db, id, undefined, isAutomatic ? {} : KEPT);
    const position = await db.view.count({ where: { investigationId: id } });
    await insertView(db, { investigationId: id, position }, view, pins);
  });
  return getInvestigation(store, id);
}

export async function editInvestigation(
  store: Store,
  id: string,
  { revision, views, ...fields }: InvestigationEdit,
): Promise<Investigation> {
  await store.db.$transaction(async (db) => {
    await advance(db, id, revision, { ...fields, ...KEPT });
    if (!views) return;
    const ids = views.map((view) => view.id);
    await db.view.deleteMany({ where: { investigationId: id, id: { notIn: ids } } });
    for (const [position, { id: viewId, title, note }] of views.entries()) {
      const where = { investigationId: id, id: viewId };
      const { count } = await db.view.updateMany({ where, data: { position, title, note } });
      if (count === 0) throw new UserError('bad_request', `There is no view "${viewId}" in it.`);
    }
  });
  return getInvestigation(store, id);
}

export async function deleteInvestigation(store: Store, id: string): Promise<void> {
  const { count } = await store.db.investigation.deleteMany({ where: { id } });
  if (count === 0) throw noSuchInvestigation();
}

export async function keepInvestigation(db: Db, id: string): Promise<void> {
  const { count } = await db.investigation.updateMany({ where: { id }, data: KEPT });
  if (count === 0) throw noSuchInvestigation();
}

/** An alert's investigation has the alert's id, and stays as long as the alert does. */
export async function deleteExpiredInvestigations(store: Store, now: number): Promise<void> {
  await store.db.$executeRaw`
    DELETE FROM "Investigation" WHERE "expiresAt" <= ${now}
    AND NOT EXISTS (SELECT 1 FROM "Alert" WHERE "Alert"."id" = "Investigation"."id")`;
}

export async function listPinnedIds(store: Store, investigationId: string): Promise<string[]> {
  const rows = await store.db.snapshot.findMany({
    where: { pins: { some: { view: { investigationId } } } },
    orderBy: [{ capturedAt: 'asc' }, { id: 'asc' }],
    select: { id: true },
  });
  return rows.map(({ id }) => id);
}

/** The JSON of each view that was saved with lines of code. */
export async function listSavedSource(store: Store, investigationId: string): Promise<string[]> {
  const where = { investigationId };
  const views = await store.db.view.findMany({
    where,
    orderBy: { position: 'asc' },
    select: { source: true },
  });
  return views.flatMap(({ source }) => source ?? []);
}

/** Checks and raises the revision in one statement, so of two editors only one succeeds. */
async function advance(
  db: Db,
  id: string,
  revision: number | undefined,
  fields: Prisma.InvestigationUpdateManyMutationInput,
): Promise<void> {
  const { count } = await db.investigation.updateMany({
    where: { id, revision },
    data: { ...fields, revision: { increment: 1 }, updatedAt: Date.now() },
  });
  if (count > 0) return;
  if ((await db.investigation.count({ where: { id } })) === 0) throw noSuchInvestigation();
  throw new UserError('conflict', 'Someone else changed this investigation after you loaded it.');
}

async function pinQuery(store: Store, view: NewView): Promise<Prisma.SnapshotWhereInput> {
  const each = view.selections.map(async (selection) =>
    'snapshot' in selection
      ? { id: selection.snapshot }
      : matching((await getService(store, selection.service)).id, selection),
  );
  return { OR: await Promise.all(each) };
}

async function insertView(
  db: Db,
  place: { investigationId: string; position: number },
  { selections, ...fields }: NewView,
  where: Prisma.SnapshotWhereInput,
): Promise<void> {
  if (place.position >= MAX_VIEWS) {
    throw new UserError('limit_exceeded', `An investigation holds at most ${MAX_VIEWS} views.`);
  }
  const pinned = await db.snapshot.findMany({
    where,
    select: { id: true },
    take: MAX_PINS_A_VIEW + 1,
  });
  if (pinned.length > MAX_PINS_A_VIEW) {
    const problem = 'The view covers over 100,000 snapshots, too many to keep for ever.';
    throw new UserError('limit_exceeded', `${problem} Narrow its range or choose an instance.`);
  }
  const viewId = newId();
  const listed = JSON.stringify(selections.map(formatSelection));
  await db.view.create({ data: { ...place, ...fields, id: viewId, selections: listed } });
  for (const batch of batches(pinned)) {
    await db.pin.createMany({ data: batch.map(({ id }) => ({ viewId, snapshotId: id })) });
  }
}
