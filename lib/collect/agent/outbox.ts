import { setTimeout as sleep } from 'node:timers/promises';
import { isUserError, messageOf } from '@/lib/util/errors';
import { plural } from '@/lib/util/display';

const SEND_TIMEOUT_MS = 60_000;
const FIRST_RETRY_MS = 250;
const LONGEST_RETRY_MS = 15_000;
/** What a report costs beside its bytes, so that tiny ones are bounded too. */
const OVERHEAD_BYTES = 512;
/** The report itself is at fault, so sending it again would not help. */
const HOPELESS = [400, 413, 422];

export interface QueuedPoll {
  at: number;
  parts: { name: string; bytes: Uint8Array }[];
}

export interface OutboxOptions {
  capacityBytes: number;
  send(report: QueuedPoll, signal: AbortSignal): Promise<void>;
  warn(message: string): void;
}

function sizeOf({ parts }: QueuedPoll): number {
  return parts.reduce((sum, { bytes }) => sum + bytes.length, OVERHEAD_BYTES);
}

/** Sends reports in order, and keeps the newest of them while the server cannot take them. */
export class Outbox {
  private readonly waiting: QueuedPoll[] = [];
  private readonly closing = new AbortController();
  private bytes = 0;
  private dropped = 0;
  private sending: Promise<void> | null = null;

  constructor(private readonly options: OutboxOptions) {}

  add(report: QueuedPoll): void {
    this.waiting.push(report);
    this.bytes += sizeOf(report);
    while (this.bytes > this.options.capacityBytes && this.waiting.length > 1) {
      if (this.dropped++ === 0)
        this.options.warn('The buffer is full. The oldest reports are dropped.');
      this.removeOldest();
    }
    this.sending ??= this.sendAll();
  }

  /** Goes on sending until nothing waits or `deadline` fires. Gives the number left unsent. */
  async close(deadline: AbortSignal): Promise<number> {
    if (deadline.aborted) this.closing.abort();
    deadline.addEventListener('abort', () => this.closing.abort());
    await this.sending;
    return this.waiting.length;
  }

  private removeOldest(): void {
    const oldest = this.waiting.shift();
    if (oldest) this.bytes -= sizeOf(oldest);
  }

  private async sendOne(report: QueuedPoll): Promise<void> {
    const attempt = new AbortController();
    const abort = (): void => attempt.abort();
    const timer = setTimeout(abort, SEND_TIMEOUT_MS);
    this.closing.signal.addEventListener('abort', abort);
    try {
      await this.options.send(report, attempt.signal);
    } finally {
      clearTimeout(timer);
      this.closing.signal.removeEventListener('abort', abort);
    }
  }

  private async sendAll(): Promise<void> {
    const { warn } = this.options;
    const { signal } = this.closing;
    let failures = 0;
    do {
      const [report] = this.waiting;
      try {
        await this.sendOne(report);
        if (failures > 0 || this.dropped > 0)
          warn(`Sending again, with ${plural(this.dropped, 'report')} dropped.`);
        failures = this.dropped = 0;
      } catch (error) {
        if (!isUserError(error) || !HOPELESS.includes(error.status)) {
          if (failures === 0 && !signal.aborted)
            warn(`${messageOf(error)} Reports are buffered until they can be sent.`);
          const wait = Math.min(FIRST_RETRY_MS * 2 ** failures++, LONGEST_RETRY_MS);
          await sleep(wait * (0.5 + Math.random() / 2), undefined, { signal }).catch(
            () => undefined,
          );
          continue;
        }
        warn(`The server refused a report: ${error.message}`);
      }
      // It may have been dropped while it was on its way.
      if (this.waiting[0] === report) this.removeOldest();
    } while (this.waiting.length > 0 && !signal.aborted);
    this.sending = null;
  }
}
