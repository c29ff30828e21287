import { idFrom } from '@/lib/store/ids';
import { saveSnapshots, type NewSnapshot } from '@/lib/store/snapshots/save';
import { withEnding } from '@/lib/store/snapshots/snapshot-id';
import type { Store } from '@/lib/store/store';

/** A push as its sender made it. Where and when it is stored may differ on a retry. */
export interface SentPush {
  instance: string;
  capturedAt: number;
  parts: (string | Uint8Array)[];
}

/**
 * A sender tries again when a reply is lost. The snapshot's id is made of `sent`, so the store
 * knows the second copy, whichever replica gets it. `sent` is null for a push with no time in
 * it, which an idle process may rightly send twice.
 */
export async function saveOnce(
  store: Store,
  serviceId: string,
  sent: SentPush | null,
  item: NewSnapshot,
): Promise<void> {
  const { kind } = item.snapshot;
  const id = sent
    ? withEnding(idFrom([serviceId, ...sent.parts]), { ...sent, serviceId, kind })
    : undefined;
  await saveSnapshots(store, serviceId, [{ ...item, id }]);
}
