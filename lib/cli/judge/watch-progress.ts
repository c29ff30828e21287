import type { Digest } from '@/lib/detect/input/digest';
import type { Report } from '@/lib/model/report';
import { formatBytes, formatDuration, plural, printable } from '@/lib/util/display';

/** A log gets a line this many times in a watch, and whenever the verdict changes. */
const LINES_IN_A_LOG = 10;
const CLEAR_LINE = '\r\x1b[K';

/** Writes to standard error, which leaves standard output to the report. */
export class WatchProgress {
  private readonly startedAt = Date.now();
  private readonly isTerminal = process.stderr.isTTY;
  private told = '';
  private status = 'no verdict yet';
  private loggedAt = -Infinity;

  constructor(
    url: string,
    private readonly lengthMs: number,
  ) {
    this.line(
      `Watching ${url} for ${formatDuration(lengthMs)}. Press Ctrl-C to stop early and get the report.`,
    );
  }

  /** `report` is absent where the last one still stands. */
  show(digests: Digest[], report?: Report): void {
    if (report && report.verdict !== 'insufficient-data') {
      const answer = `${report.verdict} ${report.findings[0]?.key}`;
      if (answer !== this.told) this.line(`So far: ${report.headline}`);
      [this.told, this.status] = [answer, `${report.verdict} so far`];
    }
    const newest = (type: string): number | undefined =>
      digests.findLast(({ totals }) => type in totals)?.totals[type];
    const [heap, goroutines] = [newest('inuse_space'), newest('goroutine')];
    const elapsed = Date.now() - this.startedAt;
    const text = [
      `${formatDuration(1000 * Math.round(elapsed / 1000))} of ${formatDuration(this.lengthMs)}`,
      heap !== undefined && `heap ${formatBytes(heap)}`,
      goroutines !== undefined && plural(goroutines, 'goroutine'),
      this.status,
    ]
      .filter(Boolean)
      .join(', ');
    if (this.isTerminal) {
      process.stderr.write(CLEAR_LINE + text.slice(0, process.stderr.columns - 1));
    } else if (elapsed - this.loggedAt >= this.lengthMs / LINES_IN_A_LOG) {
      this.loggedAt = elapsed;
      this.line(text);
    }
  }

  warn(problem: string): void {
    this.line(`leakscope: ${problem}`);
  }

  end(): void {
    if (this.isTerminal) process.stderr.write(`${CLEAR_LINE}\n`);
  }

  private line(text: string): void {
    process.stderr.write(`${this.isTerminal ? CLEAR_LINE : ''}${printable(text)}\n`);
  }
}
