import { access } from 'node:fs/promises';
import { Outbox, type QueuedPoll } from '@/lib/collect/agent/outbox';
import { watchProcess } from '@/lib/collect/agent/process';
import { gather, type Watch } from '@/lib/collect/agent/run';
import { tracerCommand } from '@/lib/collect/agent/tracer';
import { labelField, serviceField } from '@/lib/collect/names';
import { metricsUrlFor, parseTargetUrl } from '@/lib/collect/polling/address';
import type { PollSummary } from '@/lib/collect/polling/tasks';
import { isUserError, UserError } from '@/lib/util/errors';
import { plural, printable } from '@/lib/util/display';
import { offerCaptures, type Offer } from './agent-holders';
import { DEFAULT_MAX_PAUSE_MS } from '../holders';
import { capturePid } from '../memory/capture';
import { onDisk } from '../files/on-disk';
import { apiAddress, post, type UploadDestination } from './send';

export interface AgentOptions extends UploadDestination {
  service: string;
  instance: string;
  serviceVersion?: string;
  pprof?: string;
  metricsUrl?: string;
  forceGc?: boolean;
  pid?: number;
  tracer?: string;
  allowHolders?: boolean;
  maxPause?: number;
  binary?: string;
  interval: number;
  bufferMib: number;
}

/** The last reports before a process dies are the ones that matter most, so they get longer. */
const FLUSH_AFTER_END_MS = 300_000;
const FLUSH_AFTER_SIGNAL_MS = 5000;

function warn(message: string): void {
  console.error(`${new Date().toISOString()} ${printable(message)}`);
}

export async function runAgent(options: AgentOptions): Promise<void> {
  const watch = await watchOf(options);
  const [stopping, deadline] = [new AbortController(), new AbortController()];
  const giveUpIn = (ms: number): void => void setTimeout(() => deadline.abort(), ms).unref();
  let refusal: UserError | undefined;
  const send = sender(options, (error) => {
    refusal = error;
    stopping.abort();
    deadline.abort();
  });
  const outbox = new Outbox({ capacityBytes: options.bufferMib * 1024 * 1024, send, warn });
  for (const signal of ['SIGTERM', 'SIGINT']) {
    process.on(signal, () => {
      stopping.abort();
      giveUpIn(FLUSH_AFTER_SIGNAL_MS);
    });
  }

  if (options.allowHolders) void offerCaptures(offerOf(options, watch), warn, stopping.signal);

  try {
    await gather(watch, outbox, warn, stopping.signal).finally(() => stopping.abort());
    giveUpIn(FLUSH_AFTER_END_MS);
  } catch (error) {
    giveUpIn(FLUSH_AFTER_SIGNAL_MS);
    await outbox.close(deadline.signal);
    throw error;
  }
  const unsent = await outbox.close(deadline.signal);
  if (refusal) throw refusal;
  if (unsent > 0)
    throw new UserError('target_failed', `${plural(unsent, 'report')} could not be sent.`);
}

function offerOf(options: AgentOptions, { measure }: Watch): Offer {
  const { pid, binary, maxPause: maxPauseMs = DEFAULT_MAX_PAUSE_MS } = options;
  return {
    ...options,
    maxPauseMs,
    async capture(signal) {
      // Between two polls, the id may have passed to another process.
      if (!(await measure?.())) throw new UserError('gone', 'The process has ended.');
      return capturePid(pid!, { binary, maxPauseMs, signal });
    },
  };
}

async function watchOf(options: AgentOptions): Promise<Watch> {
  const { pprof, pid, tracer, interval: intervalSeconds, forceGc, metricsUrl } = options;
  const misuse = (message: string): UserError => new UserError('bad_request', message);
  apiAddress(options.url, 'polls', {});
  const labels = [options.instance, options.serviceVersion ?? ''];
  if (
    !serviceField.safeParse(options.service).success ||
    !labelField.array().safeParse(labels).success
  ) {
    throw misuse(
      '--service, --instance and --service-version take up to 200 printable characters.',
    );
  }
  if (!pprof && !pid && !tracer)
    throw misuse('Specify what to watch with --pprof, --pid or --tracer.');
  if (options.allowHolders && !pid)
    throw misuse('--allow-holders needs --pid, the process to capture.');
  if (!options.allowHolders && (options.maxPause || options.binary)) {
    throw misuse('--max-pause and --binary need --allow-holders.');
  }
  if (options.binary) await onDisk(options.binary, (path) => access(path));
  const watch: Watch = { intervalSeconds };
  if (pprof) {
    const { url, secrets } = parseTargetUrl(pprof);
    if (metricsUrl) metricsUrlFor(url, metricsUrl);
    watch.endpoint = { url, credentials: secrets, options: { forceGc, metricsUrl } };
  }
  if (pid) {
    watch.measure = watchProcess(pid);
    if (!(await watch.measure())) throw misuse(`There is no process ${pid} in /proc.`);
  }
  if (tracer === '-') watch.tracer = 'stdin';
  else if (tracer && !pid) throw misuse('--tracer needs --pid, the process to trace.');
  else if (tracer && pid) watch.tracer = tracerCommand(tracer, pid, intervalSeconds);
  return watch;
}

/** A token that is refused from the start is a mistake to stop for, not an outage to wait out. */
function sender(
  options: AgentOptions,
  onRefused: (error: UserError) => void,
): (report: QueuedPoll, signal: AbortSignal) => Promise<void> {
  const { service, instance, serviceVersion: version } = options;
  let last: PollSummary | undefined;
  return async ({ at, parts }, signal) => {
    const form = new FormData();
    for (const { name, bytes } of parts) form.append(name, new Blob([bytes as BlobPart]));
    const query = { service, instance, version, lastVersion: last?.version, at };
    try {
      const reply = await post<PollSummary>(options, {
        route: 'polls',
        query,
        body: form,
        replyHas: 'problems',
        signal,
      });
      if (!last) warn(`Sending as ${service}, instance ${instance}.`);
      if (reply.problems.length > 0 && String(reply.problems) !== String(last?.problems))
        warn(reply.problems.join(' '));
      last = reply;
    } catch (error) {
      if (!last && isUserError(error) && [401, 403].includes(error.status)) onRefused(error);
      throw error;
    }
  };
}
