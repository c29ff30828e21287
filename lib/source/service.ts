import type { TaskContext } from '@/lib/platform/task';
import type { Service } from '@/lib/store/services';
import { sourceAdder, type AddSource } from './findings';
import type { Roots } from './places/place';
import { openRoots } from './roots';
import { loadSaved, withSavedLines } from './saved';
import { isAllowedCheckout, storedSource } from './settings';

export interface Sharing {
  /** An investigation's id. Only the source that is saved with it is shown. */
  sharedBy?: string;
}

/** Alerts wait for the verdict, so a slow host may hold it up no longer than this. */
const WAIT_MS = 2000;

export async function serviceRoots(
  { settings, secrets }: TaskContext,
  service: Service,
  waitMs: number,
): Promise<Roots> {
  const { checkout, repository } = storedSource(service);
  // The roots may have been narrowed, or a link changed, since the checkout was set.
  const checkouts = checkout && (await isAllowedCheckout(settings, checkout)) ? [checkout] : [];
  const sealed = repository?.sealedToken;
  const token = sealed ? () => secrets.open(sealed) : undefined;
  return openRoots(
    { checkouts, repository: repository ? { ...repository, token } : undefined },
    settings,
    waitMs,
  );
}

/** `snapshots` are those that the findings were made from. */
export async function serviceSource(
  context: TaskContext,
  service: Service,
  snapshots: { id: string; version?: string | null }[],
  sharedBy: Sharing['sharedBy'],
): Promise<AddSource> {
  if (sharedBy) {
    const saved = await loadSaved(context.store, sharedBy);
    return async (finding) => withSavedLines(saved, service.id, finding);
  }
  return sourceAdder(
    await serviceRoots(context, service, WAIT_MS),
    ({ afterSnapshotId }) => snapshots.find(({ id }) => id === afterSnapshotId)?.version,
  );
}
