import type { App } from '@/lib/platform/app';
import { currentRecord, forgetFolder, listFolders, saveFolder } from '@/lib/store/archive/folders';
import { listServices } from '@/lib/store/services';
import type { Bucket } from './bucket';
import { recordKey } from './keys';

/** By folder, the edited revision of its service when the bucket's record was last known to be current. */
export type CurrentRecords = Map<string, number>;

/** Tells the bucket of renames, deletions and corrections. It has `current`'s folders already. */
export async function writeRecords(
  { store }: App,
  bucket: Bucket,
  current: CurrentRecords,
): Promise<void> {
  const folders = await listFolders(store);
  const services = new Map((await listServices(store)).map((service) => [service.id, service]));
  for (const folder of folders) {
    const service = services.get(folder.serviceId);
    if (service && current.get(folder.id) === service.editedRevision) continue;
    const record = JSON.stringify(await currentRecord(store, folder, service));
    if (record !== folder.record) {
      await bucket.putVerified(recordKey(folder.id), Buffer.from(record));
      await saveFolder(store, { ...folder, record });
    }
    if (service) current.set(folder.id, service.editedRevision);
    else await forgetFolder(store, folder.id);
  }
}
