import type { z } from 'zod';
import { looksLikeTrace } from '@/lib/formats/trace/detect';
import type { Metrics } from '@/lib/profile/metrics';
import { totalsOf, type Kind, type Totals } from '@/lib/profile/model';
import type { ArrivalMethod, SnapshotSummary } from '@/lib/profile/series/summary';
import { task, type TaskContext } from '@/lib/platform/task';
import { packFile } from '@/lib/store/snapshots/files';
import { saveSnapshots } from '@/lib/store/snapshots/save';
import { readPoll, readReply, readTraceReply, type PollPart } from './read-poll';
import type { pollSummarySchema } from './schemas';

interface Stamp {
  serviceId: string;
  instance: string;
  capturedAt: number;
  /** Given by a person or by discovery, so it beats the process's own account. */
  version?: string;
  /** For when the process's own account is missing this time. */
  lastVersion?: string;
}

export interface Poll extends Stamp {
  parts: PollPart[];
  figures?: Metrics;
  origin: ArrivalMethod;
}

export type PollSummary = z.infer<typeof pollSummarySchema>;

export async function storePoll({ store, limits }: TaskContext, poll: Poll): Promise<PollSummary> {
  const { serviceId, instance, capturedAt, origin } = poll;
  const { snapshots, problems, version: own } = await readPoll(poll.parts, limits, poll.figures);
  const version = poll.version || own || poll.lastVersion || '';
  const stamp = { instance, version, capturedAt, timeSource: 'collector', origin };
  await saveSnapshots(
    store,
    serviceId,
    snapshots.map((snapshot) => ({ snapshot, ...stamp })),
  );
  return { problems, version };
}

export interface PollPreview extends PollSummary {
  totals: Partial<Record<Kind, Totals>>;
  program?: string;
  goVersion?: string;
}

async function previewPoll({ limits }: TaskContext, parts: PollPart[]): Promise<PollPreview> {
  const { snapshots, ...summary } = await readPoll(parts, limits);
  return {
    ...summary,
    totals: Object.fromEntries(snapshots.map((snapshot) => [snapshot.kind, totalsOf(snapshot)])),
    program: snapshots.find(({ program }) => program)?.program,
    goVersion: snapshots.findLast(({ goVersion }) => goVersion)?.goVersion,
  };
}

export interface FetchedCapture extends Stamp {
  bytes: Uint8Array;
  title: string;
  /** Block and mutex profiles look alike, so the one who asked says which it is. */
  kind?: Kind;
  /** Given when a person asked. It is then kept like an upload: as it came, and for good. */
  fileName?: string;
}

async function storeCapture(
  { store, limits }: TaskContext,
  capture: FetchedCapture,
): Promise<SnapshotSummary> {
  const { serviceId, instance, capturedAt, bytes, fileName: name } = capture;
  const snapshot = looksLikeTrace(bytes)
    ? readTraceReply(bytes)
    : await readReply(bytes, capture.title, limits);
  if (capture.kind && /^(block|mutex)$/.test(snapshot.kind)) snapshot.kind = capture.kind;
  const [{ summary }] = await saveSnapshots(store, serviceId, [
    {
      snapshot,
      instance,
      version: capture.version || capture.lastVersion || '',
      capturedAt,
      timeSource: 'collector',
      origin: name ? 'upload' : 'poll',
      upload: name ? { file: packFile(bytes), name, index: 0, isUndated: false } : undefined,
    },
  ]);
  return summary;
}

export const pollingTasks = {
  storePoll: task('collect', storePoll),
  previewPoll: task('collect', previewPoll),
  // A dump can be large, and must not hold up the polls.
  storeCapture: task('upload', storeCapture),
};
