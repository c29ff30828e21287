import { isUserError, UserError } from '@/lib/util/errors';
import { gunzip } from '@/lib/formats/archive/gzip';
import { InputBudget } from '@/lib/formats/limits';
import type { Snapshot } from '@/lib/profile/model';
import type { TaskContext } from '@/lib/platform/task';
import { ensureService } from '@/lib/store/services';
import { collectedLimits } from '../polling/read-poll';
import { senderTime } from '../sender-time';
import { goesBackwards, withoutFalls } from './delta-signs';
import { runOfDelta, seemsDelta } from './deltas';
import { senderOf, type PushLabels } from './labels';
import { saveOnce } from './once';
import { countersOf, readPushed } from './profile';
import { decodeJsonRequest, decodeProtobufRequest } from './push-request';

export interface Push {
  body: Uint8Array;
  isJson: boolean;
  isGzipped: boolean;
  userAgent: string;
  receivedAt: number;
}

/** Stores every readable profile of a `PushRequest`, and then throws if any was not. */
export async function storePush(context: TaskContext, push: Push): Promise<void> {
  const budget = new InputBudget(collectedLimits(context.limits));
  const { bytes, cutShort } = push.isGzipped
    ? await gunzip(push.body, budget)
    : { bytes: push.body, cutShort: false };
  if (cutShort) throw new UserError('truncated', "The body's gzip data ends early.");
  const faults: string[] = [];
  const all = (push.isJson ? decodeJsonRequest : decodeProtobufRequest)(bytes);
  for (const [index, { labels, profiles }] of all.entries()) {
    for (const profile of profiles) {
      await storeProfile(context, labels, profile, push).catch((error: unknown) => {
        if (!isUserError(error) || error.status >= 500) throw error;
        faults.push(`Series ${index + 1}: ${error.message}`);
      });
    }
  }
  if (faults.length > 0) throw new UserError('bad_request', faults.slice(0, 5).join(' '));
}

async function storeProfile(
  { store, limits }: TaskContext,
  labels: PushLabels,
  bytes: Uint8Array,
  { userAgent, receivedAt }: Push,
): Promise<void> {
  const { service, instance, version, session, goVersion } = senderOf(labels);
  // The label tells Pyroscope not to subtract, because the sender already has.
  const isDelta = labels.__delta__ === undefined ? undefined : labels.__delta__ === 'false';
  const typeName = labels.__name__ ?? '';
  const snapshot = await readPushed(bytes, { typeName, isDelta, goVersion }, limits);
  const time = senderTime(snapshot.capturedAt, 'content', receivedAt);
  const { id: serviceId } = await ensureService(store, service);
  const arrival = { snapshot, serviceId, instance, version, ...time };
  if (isDelta === undefined && !snapshot.deltaTypes) {
    const isUnlabelledDelta =
      isGodeltaprof(snapshot, typeName, userAgent) || (await seemsDelta(store, arrival));
    if (isUnlabelledDelta) snapshot.deltaTypes = countersOf(snapshot);
  }
  // The change over `?seconds=N` has its gauges subtracted too, and may rightly be below zero.
  const hasDeltaCounters = snapshot.deltaTypes?.join() === countersOf(snapshot)?.join();
  const isDeltaHeap = hasDeltaCounters && snapshot.kind === 'heap' && !!snapshot.deltaTypes;
  snapshot.run = session ?? (isDeltaHeap ? await runOfDelta(store, arrival, !!isDelta) : undefined);

  const { capturedAt } = snapshot;
  const parts = [JSON.stringify(Object.entries(labels).sort()), bytes];
  const sent = capturedAt ? { instance, capturedAt, parts } : null;
  const whole = hasDeltaCounters && goesBackwards(snapshot) ? withoutFalls(snapshot) : snapshot;
  const item = { snapshot: whole, instance, version, origin: 'push', ...time } as const;
  await saveOnce(store, serviceId, sent, item);
}

/**
 * Alloy labels all that it scrapes under these names, unless it came from godeltaprof, whose own
 * names it hides. What it only passes on may be the runtime's `allocs`, which has a default type.
 */
function isGodeltaprof({ defaultType }: Snapshot, typeName: string, userAgent: string): boolean {
  if (/^godeltaprof_/.test(typeName)) return true;
  const isAlloy = /^(Alloy|GrafanaAgent)\//.test(userAgent);
  return isAlloy && /^(memory|block|mutex)$/.test(typeName) && !defaultType;
}
