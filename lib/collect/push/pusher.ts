import { isUserError, UserError } from '@/lib/util/errors';
import { gunzip } from '@/lib/formats/archive/gzip';
import { Budget } from '@/lib/formats/limits';
import type { TaskContext } from '@/lib/platform/task';
import { saveSnapshots } from '@/lib/store/snapshots/save';
import { ensureService } from '@/lib/store/services';
import { collectedLimits } from '../polling/read-poll';
import { senderTime } from '../sender-time';
import { senderOf, type Labels } from './labels';
import { readPushed } from './profile';
import { decodeJsonRequest, decodeProtobufRequest } from './push-request';

export interface Push {
  body: Uint8Array;
  isJson: boolean;
  isGzipped: boolean;
  receivedAt: number;
}

/** Stores every readable profile of a `PushRequest`, and then throws if any was not. */
export async function storePush(context: TaskContext, push: Push): Promise<void> {
  const budget = new Budget(collectedLimits(context.limits));
  const { bytes, cutShort } = push.isGzipped
    ? await gunzip(push.body, budget)
    : { bytes: push.body, cutShort: false };
  if (cutShort) throw new UserError('truncated', "The body's gzip data ends early.");
  const faults: string[] = [];
  const all = (push.isJson ? decodeJsonRequest : decodeProtobufRequest)(bytes);
  for (const [index, { labels, profiles }] of all.entries()) {
    for (const profile of profiles) {
      await storeProfile(context, labels, profile, push.receivedAt).catch((error: unknown) => {
        if (!isUserError(error) || error.status >= 500) throw error;
        faults.push(`Series ${index + 1}: ${error.message}`);
      });
    }
  }
  if (faults.length > 0) throw new UserError('bad_request', faults.slice(0, 5).join(' '));
}

async function storeProfile(
  { store, limits }: TaskContext,
  labels: Labels,
  bytes: Uint8Array,
  receivedAt: number,
): Promise<void> {
  const { service, instance, version, session, goVersion } = senderOf(labels);
  // The label tells Pyroscope not to subtract, because the sender already has.
  const isDelta = labels.__delta__ === undefined ? undefined : labels.__delta__ === 'false';
  const snapshot = await readPushed(
    bytes,
    { typeName: labels.__name__ ?? '', isDelta, goVersion },
    limits,
  );
  const time = senderTime(snapshot.capturedAt, 'content', receivedAt);
  const { id } = await ensureService(store, service);
  await saveSnapshots(store, id, [
    { snapshot: { ...snapshot, run: session }, instance, version, origin: 'push', ...time },
  ]);
}
