import { isUserError, UserError } from '@/lib/util/errors';
import { readTraceBytes } from '@/lib/formats/trace/read';
import type { Limits } from '@/lib/formats/limits';
import { readInput } from '@/lib/formats/read';
import { metricsSnapshot } from '@/lib/formats/runtime/figures';
import type { Metrics } from '@/lib/profile/metrics';
import type { Kind, Snapshot } from '@/lib/profile/model';
import type { PartName } from './fetch-poll';
import { runtimeSeries } from './metrics-page';
import { versionInExpvar, versionInMetrics } from './version';

/** Nobody chose to send what is collected, so it gets far less room than an upload. */
const UNPACKED_BYTES = 256 * 1024 * 1024;

export interface PollPart {
  name: PartName | 'native';
  bytes: Uint8Array;
}

export interface PollContent {
  snapshots: Snapshot[];
  problems: string[];
  /** By the process's own account. */
  version?: string;
}

const PARTS: Record<PollPart['name'], { kind: Kind; title: string }> = {
  heap: { kind: 'heap', title: 'heap profile' },
  goroutine: { kind: 'goroutine', title: 'goroutine profile' },
  goroutineleak: { kind: 'goroutineleak', title: 'goroutineleak profile' },
  metrics: { kind: 'metrics', title: 'metrics page' },
  expvar: { kind: 'metrics', title: 'expvar page' },
  memstats: { kind: 'heap', title: 'MemStats text' },
  native: { kind: 'native', title: "tracer's report" },
};

export function isPartName(name: string): name is PollPart['name'] {
  return Object.hasOwn(PARTS, name);
}

export function collectedLimits(limits: Limits): Limits {
  return { ...limits, unpackedBytes: Math.min(limits.unpackedBytes, UNPACKED_BYTES) };
}

/** Reads a process's reply. A reader's own message may quote the reply, so it is never passed on. */
export async function readReply(
  bytes: Uint8Array,
  title: string,
  limits: Limits,
): Promise<Snapshot> {
  const unreadable = (why: string): UserError =>
    new UserError('target_failed', `The ${title} ${why}.`);
  const { files } = await readInput(bytes, { name: title, limits: collectedLimits(limits) }).catch(
    (error: unknown) => {
      if (!isUserError(error)) throw error;
      if (error.code === 'limit_exceeded') throw unreadable('is too large to read');
      throw unreadable(error.code === 'truncated' ? 'is cut short' : 'is not in a known format');
    },
  );
  const snapshots = files.flatMap((file) => file.snapshots);
  if (snapshots.length > 1) throw unreadable('describes more than one process');
  // The time is the collector's, and the instance the target's.
  const { elapsedMs, source, ...snapshot } = snapshots[0];
  return snapshot;
}

/** This reader quotes nothing of a trace, so what it has to say is passed on. */
export function readTraceReply(bytes: Uint8Array): Snapshot {
  const warnings: string[] = [];
  try {
    const snapshot = readTraceBytes(bytes, (warning) => warnings.push(warning));
    return warnings.length > 0 ? { ...snapshot, warnings } : snapshot;
  } catch (error) {
    throw isUserError(error) ? new UserError('target_failed', error.message) : error;
  }
}

/** Throws when no part can be read. `figures` were measured from outside, and win. */
export async function readPoll(
  parts: PollPart[],
  limits: Limits,
  figures: Metrics = {},
): Promise<PollContent> {
  const content: PollContent = { snapshots: [], problems: [] };
  const figuresSnapshot = (): Snapshot | undefined =>
    content.snapshots.find(({ kind }) => kind === 'metrics');
  for (const part of parts) {
    try {
      const snapshot = await readPart(part, limits);
      // A metrics page may lack what a later part has. Where both have a figure, Go's own wins.
      const page = snapshot.kind === 'metrics' && figuresSnapshot();
      if (page) page.metrics = { ...page.metrics, ...snapshot.metrics };
      else content.snapshots.push(snapshot);
      if (part.name === 'metrics') content.version = versionInMetrics(part.bytes);
      if (part.name === 'expvar') content.version ??= versionInExpvar(part.bytes);
    } catch (error) {
      if (!isUserError(error)) throw error;
      content.problems.push(error.message);
    }
  }
  if (Object.keys(figures).length > 0) {
    const own = figuresSnapshot();
    if (own) own.metrics = { ...own.metrics, ...figures };
    else content.snapshots.push(metricsSnapshot({ format: 'process', metrics: { ...figures } }));
  }
  if (content.snapshots.length > 0) return content;
  throw new UserError('target_failed', content.problems.join(' ') || 'The poll returned no data.');
}

async function readPart({ name, bytes }: PollPart, limits: Limits): Promise<Snapshot> {
  const { kind, title } = PARTS[name];
  const snapshot = await readReply(
    name === 'metrics' ? runtimeSeries(bytes) : bytes,
    title,
    limits,
  );
  if (snapshot.kind !== kind) {
    throw new UserError('target_failed', `The ${title} is of the kind ${snapshot.kind}.`);
  }
  if (name !== 'memstats') return snapshot;
  return metricsSnapshot({ format: 'memstats', metrics: snapshot.metrics });
}
