import { addAbortSignal } from 'node:stream';
import { gzipSync } from 'node:zlib';
import { UserError } from '@/lib/util/errors';
import type { Outbox } from './outbox';
import { pollProcess, type LocalProcess } from './poll-loop';
import { readReports } from './reports';
import { startTracer } from './tracer';

export interface Watch extends LocalProcess {
  /** A command to run, or `stdin`. */
  tracer?: string[] | 'stdin';
}

/** Gathers reports until the process ends, nothing is left to watch, or `signal` fires. */
export async function gather(
  watch: Watch,
  outbox: Outbox,
  warn: (message: string) => void,
  signal: AbortSignal,
): Promise<void> {
  const ending = new AbortController();
  const stopping = ending.signal;
  signal.addEventListener('abort', () => ending.abort());
  const isPolled = !!(watch.endpoint || watch.measure);
  try {
    await Promise.all([
      isPolled &&
        pollProcess(watch, (report) => outbox.add(report), warn, stopping).then(() =>
          ending.abort(),
        ),
      watch.tracer && trace(watch.tracer, outbox, warn, stopping),
    ]);
  } finally {
    ending.abort();
  }
}

async function trace(
  source: string[] | 'stdin',
  outbox: Outbox,
  warn: (message: string) => void,
  stopping: AbortSignal,
): Promise<void> {
  const tracer = source === 'stdin' ? undefined : startTracer(source, stopping);
  let count = 0;
  function send(text: string, at: number): void {
    count++;
    outbox.add({ at, parts: [{ name: 'native', bytes: gzipSync(text) }] });
  }
  const output = addAbortSignal(stopping, tracer?.output ?? process.stdin);
  await readReports(output, send, warn).catch((error: unknown) => {
    if (!stopping.aborted) throw error;
  });
  const status = await tracer?.ended;
  if (stopping.aborted) return;
  const ending = tracer ? `The tracer ended (${status})` : 'Standard input ended';
  if (count > 0) return warn(`${ending}.`);
  const hint = tracer
    ? 'It needs root and a kernel with eBPF.'
    : 'Pipe in the output of cgoleak or memleak.';
  throw new UserError('bad_request', `${ending} before any report. ${hint}`);
}
