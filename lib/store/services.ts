import { UserError } from '@/lib/util/errors';
import type { Service } from './generated/sqlite/client';
import { newId } from './ids';
import type { Db, Store } from './store';

export type { Service };
export type ServiceChanges = Partial<
  Pick<Service, 'name' | 'memoryLimitBytes' | 'sourceTemplate' | 'sourceSettings'>
>;

// A service has only texts and numbers, which plain SQL gives just as Prisma does.
const FIND_BY_NAME = `SELECT * FROM "Service" WHERE "name" = $1`;
const FIND_BY_FORMER_NAME = `
  SELECT * FROM "Service" WHERE "id" = (SELECT "serviceId" FROM "FormerName" WHERE "name" = $1)`;

const NEXT_REVISION = `
  UPDATE "Service" SET "revision" = "revision" + 1 WHERE "id" = $1 RETURNING "dictionaryEpoch"`;
const MARK_EDITED = `UPDATE "Service" SET "editedRevision" = "revision" WHERE "id" = $1`;

export function isUniqueViolation(error: unknown): boolean {
  return error instanceof Error && 'code' in error && error.code === 'P2002';
}

export function listServices(store: Store): Promise<Service[]> {
  return store.db.service.findMany({ orderBy: { name: 'asc' } });
}

export async function findService(store: Store, name: string): Promise<Service | null> {
  const [named] = await store.sql<Service>(FIND_BY_NAME, [name]);
  return named ?? (await store.sql<Service>(FIND_BY_FORMER_NAME, [name])).at(0) ?? null;
}

export async function getService(store: Store, name: string): Promise<Service> {
  const service = await findService(store, name);
  if (!service) throw new UserError('not_found', `There is no service named "${name}".`);
  return service;
}

export async function getServiceById(store: Store, id: string): Promise<Service> {
  const service = await store.db.service.findUnique({ where: { id } });
  if (!service) throw new UserError('not_found', 'The service has been deleted.');
  return service;
}

export function createService(
  store: Store,
  name: string,
  settings: Omit<ServiceChanges, 'name'> = {},
): Promise<Service> {
  return store.db.service.create({
    data: { id: newId(), name, createdAt: Date.now(), ...settings },
  });
}

export async function ensureService(store: Store, name: string): Promise<Service> {
  const known = await findService(store, name);
  if (known) return known;
  try {
    return await createService(store, name);
  } catch (error) {
    if (isUniqueViolation(error)) return getService(store, name);
    throw error;
  }
}

/** A service keeps answering to its old names, so that saved views and senders go on working. */
export async function updateService(
  store: Store,
  service: Service,
  changes: ServiceChanges,
): Promise<Service> {
  const { name = service.name } = changes;
  const holder = await findService(store, name);
  if (holder?.name === name && holder.id !== service.id) {
    throw new UserError('conflict', `There already is a service named "${name}".`);
  }
  return changeService(store, service.id, async (db) => {
    if (name !== service.name) {
      await db.formerName.deleteMany({ where: { name } });
      await db.formerName.create({ data: { name: service.name, serviceId: service.id } });
    }
    return db.service.update({ where: { id: service.id }, data: changes });
  });
}

export async function deleteService(store: Store, id: string): Promise<void> {
  await changeService(store, id, async (db) => {
    // Snapshots go first: they refer to files and keyframes, which the cascade may reach sooner.
    await db.snapshot.deleteMany({ where: { serviceId: id } });
    await db.service.delete({ where: { id } });
  });
}

/** Runs `change` in a transaction that holds the service's row, so writers take turns. */
export function changeService<T>(
  store: Store,
  id: string,
  change: (db: Db, dictionaryEpoch: number) => Promise<T>,
  { isEdit = true }: { isEdit?: boolean } = {},
): Promise<T> {
  return store.db.$transaction(async (db) => {
    const sql = store.sqlIn(db);
    const [locked] = await sql<Pick<Service, 'dictionaryEpoch'>>(NEXT_REVISION, [id]);
    if (!locked) throw new UserError('gone', 'The service has been deleted.');
    if (isEdit) await sql(MARK_EDITED, [id]);
    return change(db, locked.dictionaryEpoch);
  });
}
