import { z } from 'zod';
import type { ArchiveFolder } from '../generated/sqlite/client';
import { ensureService, findService, updateService, type Service } from '../services';
import type { Store } from '../store';
import { damagedObject, unknownVersion } from './format';
import { splitIds } from '../segments/columns';

export type { ArchiveFolder };

const RECORD_VERSION = 1;

const recordSchema = z.object({
  version: z.literal(RECORD_VERSION),
  name: z.string().min(1),
  formerNames: z.array(z.string()).default([]),
  memoryLimitBytes: z.number().positive().nullable().default(null),
  sourceTemplate: z
    .string()
    .regex(/^https?:\/\//)
    .nullable()
    .default(null),
  deleted: z.boolean().default(false),
  /** By segment, the snapshots in it that were deleted or corrected afterwards. */
  withdrawn: z.record(z.string(), z.array(z.string())).default({}),
});

/** What can change about a service's segments, which themselves never do. */
export type FolderRecord = z.infer<typeof recordSchema>;

export function newRecord(name: string): FolderRecord {
  return recordSchema.parse({ version: RECORD_VERSION, name });
}

export function parseRecord(name: string, text: string): FolderRecord {
  let json: { version?: unknown } | null;
  try {
    json = JSON.parse(text) as typeof json;
  } catch {
    throw damagedObject(name, 'it is not JSON');
  }
  if (typeof json?.version === 'number' && json.version !== RECORD_VERSION) {
    throw unknownVersion(name, json.version);
  }
  const { data, error } = recordSchema.safeParse(json);
  if (data) return data;
  throw damagedObject(name, `"${error.issues[0].path.join('.')}" is not valid`);
}

export function listFolders(store: Store): Promise<ArchiveFolder[]> {
  return store.db.archiveFolder.findMany();
}

export async function saveFolder(store: Store, folder: ArchiveFolder): Promise<void> {
  await store.db.archiveFolder.upsert({ where: { id: folder.id }, create: folder, update: folder });
}

/** Call before a service's first object is written, so that even a deletion just then is recorded. */
export async function ensureFolder(store: Store, serviceId: string): Promise<void> {
  if (await store.db.archiveFolder.count({ where: { id: serviceId } })) return;
  // No service has an empty name, so this record is out of date and will be written.
  const record = JSON.stringify({ ...newRecord(serviceId), name: '' });
  await saveFolder(store, { id: serviceId, serviceId, record });
}

export async function forgetFolder(store: Store, id: string): Promise<void> {
  await store.db.archiveFolder.deleteMany({ where: { id } });
}

/** What the folder's record should say now. `service` is absent once it is deleted. */
export async function currentRecord(
  store: Store,
  { id: folderId, record }: ArchiveFolder,
  service?: Service,
): Promise<FolderRecord> {
  const last = JSON.parse(record) as FolderRecord;
  if (!service) return { ...last, name: last.name || folderId, deleted: true };
  const { id: serviceId, name, memoryLimitBytes, sourceTemplate } = service;
  const former = await store.db.formerName.findMany({
    where: { serviceId },
    orderBy: { name: 'asc' },
  });
  const segments = await store.db.segment.findMany({
    where: { serviceId, folderId, withdrawn: { not: null } },
    select: { id: true, withdrawn: true },
  });
  // The last record also speaks of segments that are not attached yet.
  const withdrawn = { ...last.withdrawn };
  for (const segment of segments) withdrawn[segment.id] = splitIds(segment.withdrawn);
  const formerNames = former.map((row) => row.name);
  return { ...last, name, formerNames, memoryLimitBytes, sourceTemplate, withdrawn };
}

/** Joins a folder to the service that has its id or its name, or to a new one. Local settings win. */
export async function adoptFolder(
  store: Store,
  id: string,
  record: FolderRecord,
): Promise<ArchiveFolder> {
  const names = [record.name, ...record.formerNames];
  let service = await store.db.service.findUnique({ where: { id } });
  for (const name of names) service ??= await findService(store, name);
  service ??= await ensureService(store, record.name);
  await updateService(store, service, {
    memoryLimitBytes: service.memoryLimitBytes ?? record.memoryLimitBytes,
    sourceTemplate: service.sourceTemplate ?? record.sourceTemplate,
  });
  for (const name of names) {
    if (await findService(store, name)) continue;
    await store.db.formerName.create({ data: { name, serviceId: service.id } });
  }
  const folder = { id, serviceId: service.id, record: JSON.stringify(record) };
  await saveFolder(store, folder);
  return folder;
}
