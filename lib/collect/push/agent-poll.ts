import { z } from 'zod';
import { UserError } from '@/lib/util/errors';
import { asBuffer } from '@/lib/formats/bytes';
import type { Metrics } from '@/lib/profile/metrics';
import type { TaskContext } from '@/lib/platform/task';
import { ensureService } from '@/lib/store/services';
import { listSummaries } from '@/lib/store/snapshots/rows';
import { isMultipart, readMultipart } from '../multipart';
import { isPartName, type PollPart } from '../polling/read-poll';
import { storePoll, type PollSummary } from '../polling/tasks';
import { senderTime } from '../sender-time';

export interface AgentPoll {
  service: string;
  instance: string;
  version?: string;
  lastVersion?: string;
  at?: number;
  contentType: string;
  body: Uint8Array;
  receivedAt: number;
}

const figure = z.number().nonnegative().optional();
const figuresSchema = z.object({
  rss_bytes: figure,
  rss_anon_bytes: figure,
  rss_file_bytes: figure,
  max_rss_bytes: figure,
  threads: figure,
  open_fds: figure,
  cgroup_limit_bytes: figure,
  start_time_seconds: figure,
});

/** Stores what `leakscope agent` gathered at one moment. */
export async function storeAgentPoll(context: TaskContext, poll: AgentPoll): Promise<PollSummary> {
  const { service, instance, version, lastVersion, contentType } = poll;
  if (!isMultipart(contentType))
    throw new UserError('bad_request', 'The body must be a multipart form.');
  const sent = await readMultipart(poll.body, contentType);
  // A newer agent may send parts that this server does not know.
  const parts = sent.flatMap(({ field, bytes }): PollPart[] =>
    isPartName(field) ? [{ name: field, bytes }] : [],
  );
  const figures = readFigures(sent.find(({ field }) => field === 'figures')?.bytes);
  const { id: serviceId } = await ensureService(context.store, service);
  const { capturedAt } = senderTime(poll.at, 'collector', poll.receivedAt);

  // The agent sends a poll again when the reply was lost. A tracer's report always comes alone.
  const isNative = parts.some(({ name }) => name === 'native');
  const stored = await listSummaries(context.store.db, serviceId, {
    instance,
    from: capturedAt,
    to: capturedAt,
  });
  const earlier = stored.find(({ kind }) => (kind === 'native') === isNative);
  if (earlier) return { problems: [], version: earlier.version };

  const stamp = { serviceId, instance, version, lastVersion, capturedAt };
  return storePoll(context, { ...stamp, parts, figures, origin: 'push' }).catch(
    (error: unknown) => {
      // Here it is the sender's own request that is at fault, and sending it again would not help.
      if (error instanceof UserError && error.code === 'target_failed')
        throw new UserError('unknown_format', error.message);
      throw error;
    },
  );
}

function readFigures(bytes: Uint8Array | undefined): Metrics | undefined {
  try {
    return bytes && figuresSchema.parse(JSON.parse(asBuffer(bytes).toString()));
  } catch {
    throw new UserError('bad_request', 'The "figures" part must be a JSON object of numbers.');
  }
}
