import type { z } from 'zod';
import { readInput } from '@/lib/formats/read';
import { captureOf } from '@/lib/holders/snapshot';
import type { TaskContext } from '@/lib/platform/task';
import { moveRequest } from '@/lib/store/agents';
import { getService } from '@/lib/store/services';
import { packFile } from '@/lib/store/snapshots/files';
import { listSummaries } from '@/lib/store/snapshots/rows';
import { saveSnapshots } from '@/lib/store/snapshots/save';
import type { Store } from '@/lib/store/store';
import { UserError } from '@/lib/util/errors';
import { collectedLimits } from '../polling/read-poll';
import { senderTime } from '../sender-time';
import type { failureBody, resultQuery } from './protocol';
import { agentAsked } from './requests';

/** A person asked for it, so it is kept like an upload: as it came, and for good. */
export async function storeAgentCapture(
  { store, limits }: TaskContext,
  { service, instance, request, bytes }: z.infer<typeof resultQuery> & { bytes: Uint8Array },
): Promise<{ snapshotId: string }> {
  const { id: serviceId } = await getService(store, service);
  const agent = await agentAsked(store, { serviceId, instance }, request);
  // The agent sends it again when the reply was lost.
  if (agent.snapshotId) return { snapshotId: agent.snapshotId };
  const [file] = (await readInput(bytes, { limits: collectedLimits(limits) })).files;
  const [snapshot] = file.snapshots;
  const capture = captureOf(snapshot);
  if (!capture)
    throw new UserError(
      'unknown_format',
      `This is a ${snapshot.kind} snapshot, not a capture of holders.`,
    );
  const [latest] = await listSummaries(
    store.db,
    serviceId,
    { instance },
    { limit: 1, newestFirst: true },
  );
  const [{ summary }] = await saveSnapshots(store, serviceId, [
    {
      snapshot: { ...snapshot, warnings: file.warnings.length > 0 ? file.warnings : undefined },
      instance,
      version: latest?.version ?? '',
      ...senderTime(snapshot.capturedAt ?? undefined, 'collector', Date.now()),
      origin: 'upload',
      upload: { file: packFile(file.bytes), name: 'holders.json', index: 0, isUndated: false },
    },
  ]);
  const snapshotId = summary.id;
  const pauseMs = capture.pause?.ms;
  await moveRequest(store, agent, {
    state: 'done',
    changedAt: Date.now(),
    error: null,
    snapshotId,
    pauseMs,
  });
  return { snapshotId };
}

export async function recordFailure(
  store: Store,
  { service, instance, request, error }: z.infer<typeof failureBody>,
): Promise<void> {
  const { id: serviceId } = await getService(store, service);
  const agent = await agentAsked(store, { serviceId, instance }, request);
  if (agent.state !== 'done')
    await moveRequest(store, agent, { state: 'failed', changedAt: Date.now(), error });
}
