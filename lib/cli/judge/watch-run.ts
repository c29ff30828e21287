import { mkdir, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { QueuedPoll as Poll } from '@/lib/collect/agent/outbox';
import { pollProcess } from '@/lib/collect/agent/poll-loop';
import { metricsUrlFor, parseTargetUrl } from '@/lib/collect/polling/address';
import { isPartName, readPoll, type PollPart } from '@/lib/collect/polling/read-poll';
import { analyze } from '@/lib/detect/analyze';
import { SourceCatalog } from '@/lib/detect/input/catalog';
import { digest, type Digest } from '@/lib/detect/input/digest';
import { formatDuration } from '@/lib/util/display';
import { isUserError, messageOf, UserError } from '@/lib/util/errors';
import { environmentLimits } from '../files/inputs';
import { onDisk } from '../files/on-disk';
import { openVerdict, settingsOf, type VerdictOptions } from './verdict';
import { WatchProgress } from './watch-progress';

export interface WatchOptions extends VerdictOptions {
  for?: number;
  interval?: number;
  save?: string;
  metricsUrl?: string;
  forceGc?: boolean;
}

const DEFAULT_LENGTH_MS = 600_000;
/** The detector fits 64 points, so more polls would only cost the process. */
const POLLS = 60;
const INTERVAL_MS = { least: 500, most: 60_000 };
/** Between verdicts it rests this many times as long as one took, to leave the CPU to the load test. */
const REST_FACTOR = 10;
/** With fewer collections than this, a heap profile has had little chance to show growth. */
const FEWEST_COLLECTIONS = 5;

const EXTENSIONS: Partial<Record<PollPart['name'], string>> = {
  metrics: 'txt',
  expvar: 'json',
  memstats: 'txt',
};

export async function runWatch(target: string, options: WatchOptions): Promise<void> {
  const { for: lengthMs = DEFAULT_LENGTH_MS, save, forceGc, metricsUrl } = options;
  const usual = Math.min(INTERVAL_MS.most, lengthMs / POLLS);
  const intervalMs = Math.max(INTERVAL_MS.least, options.interval ?? usual);
  const { url, secrets: credentials } = parseTargetUrl(target);
  if (metricsUrl) metricsUrlFor(url, metricsUrl);
  const printVerdict = await openVerdict(options);
  if (save) await onDisk(save, (path) => mkdir(path, { recursive: true }));

  const stopping = new AbortController();
  const stop = (): void => stopping.abort();
  // A second Ctrl-C finds no listener, and ends the program at once.
  process.once('SIGINT', stop).once('SIGTERM', stop);
  const timer = setTimeout(stop, lengthMs);
  const recording = new Recording(options, new WatchProgress(url, lengthMs));
  const endpoint = { url, credentials, options: { forceGc, metricsUrl } };
  try {
    await pollProcess(
      { endpoint, intervalSeconds: intervalMs / 1000, mustAnswerFirst: true },
      (poll) => recording.add(poll),
      (problem) => recording.warn(problem),
      stopping.signal,
    );
  } finally {
    clearTimeout(timer);
    recording.progress.end();
  }
  const { digests, warnings } = recording;
  if (digests.length === 0)
    throw new UserError('target_failed', `${url} did not return a profile in time.`);
  for (const caveat of caveatsOf(digests, intervalMs, forceGc)) recording.warn(caveat);
  await printVerdict(digests, warnings);
}

class Recording {
  readonly digests: Digest[] = [];
  readonly warnings: string[] = [];
  private readonly catalog = new SourceCatalog();
  private restUntil = 0;

  constructor(
    private readonly options: WatchOptions,
    readonly progress: WatchProgress,
  ) {}

  warn(problem: string): void {
    if (!this.warnings.includes(problem)) this.warnings.push(problem);
    this.progress.warn(problem);
  }

  async add({ at, parts: fetched }: Poll): Promise<void> {
    const parts = fetched.filter((part): part is PollPart => isPartName(part.name));
    const stamp = new Date(at).toISOString().replace(/[-:]/g, '');
    await this.save(parts, stamp);
    const content = await readPoll(parts, environmentLimits()).catch((error: unknown) => {
      if (!isUserError(error) || this.digests.length === 0) throw error;
      return { snapshots: [], problems: [error.message], version: undefined };
    });
    for (const problem of content.problems) this.warn(problem);
    for (const snapshot of content.snapshots) {
      const meta = { id: `${snapshot.kind}-${stamp}`, at, version: content.version };
      this.digests.push(digest(snapshot, meta, this.catalog));
    }
    const startedAt = performance.now();
    const isRested = startedAt >= this.restUntil;
    this.progress.show(
      this.digests,
      isRested ? analyze(this.digests, settingsOf(this.options)) : undefined,
    );
    if (isRested) this.restUntil = startedAt + REST_FACTOR * (performance.now() - startedAt);
  }

  /** A full disk loses the files, and not the verdict. */
  private async save(parts: PollPart[], stamp: string): Promise<void> {
    const folder = this.options.save;
    for (const { name, bytes } of folder ? parts : []) {
      const path = join(folder!, `${name}-${stamp}.${EXTENSIONS[name] ?? 'pb.gz'}`);
      await writeFile(path, bytes).catch((error: NodeJS.ErrnoException) =>
        this.warn(
          `Some captures could not be saved in ${folder}: ${error.code ?? messageOf(error)}.`,
        ),
      );
    }
  }
}

/** What would let a clean report mislead. */
function caveatsOf(digests: Digest[], intervalMs: number, forceGc = false): string[] {
  const caveats: string[] = [];
  const silentMs = Date.now() - digests[digests.length - 1].at;
  if (silentMs > Math.max(5000, 3 * intervalMs)) {
    caveats.push(
      `The process has not answered for the last ${formatDuration(silentMs)}. It may have died.`,
    );
  }
  const heaps = digests.filter(({ kind }) => kind === 'heap');
  const states = new Set(heaps.map(({ totals }) => totals.alloc_space));
  if (!forceGc && heaps.length > 2 * FEWEST_COLLECTIONS && states.size < FEWEST_COLLECTIONS) {
    caveats.push(
      'The heap profile hardly changed, because Go updates it only during garbage collection. Watch for longer, or pass --force-gc.',
    );
  }
  return caveats;
}
