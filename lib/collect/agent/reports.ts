import type { Readable } from 'node:stream';
import { QUIET_MS, reportEndFrom, type ReportEnd } from './report-end';

const LONGEST_REPORT = 32 * 1024 * 1024;

/**
 * Cuts a tracer's output into reports, and resolves when it ends. A report ends at the start of the
 * next one, or at a pause in a place where it could be whole.
 */
export async function readReports(
  output: Readable,
  onReport: (text: string, at: number) => void,
  warn: (message: string) => void,
): Promise<void> {
  let report: { text: string; at: number; end: ReportEnd } | null = null;
  let lastAt = 0;
  let unfinishedLine = '';
  let quiet: NodeJS.Timeout | undefined;

  function endReport(): void {
    if (report) onReport(report.text, report.at);
    report = null;
  }

  function endIfWhole(): void {
    if (unfinishedLine === '' && report?.end.isPossible()) endReport();
  }

  function takeLine(line: string): void {
    const end = reportEndFrom(line);
    if (end) {
      endReport();
      // Reports that arrive together still need times of their own.
      lastAt = Math.max(Date.now(), lastAt + 1);
      report = { text: '', at: lastAt, end };
    } else report?.end.take(line);
    if (report) report.text += `${line}\n`;
    if (report && report.text.length > LONGEST_REPORT) {
      warn("Left out a tracer's report that is over 32 MiB.");
      report = null;
    }
  }

  try {
    for await (const chunk of output.setEncoding('utf8') as AsyncIterable<string>) {
      clearTimeout(quiet);
      const lines = (unfinishedLine + chunk).split('\n');
      unfinishedLine = (lines.pop() ?? '').slice(0, LONGEST_REPORT);
      lines.forEach(takeLine);
      quiet = setTimeout(endIfWhole, QUIET_MS);
    }
    if (unfinishedLine) takeLine(unfinishedLine);
    unfinishedLine = '';
  } finally {
    clearTimeout(quiet);
    endIfWhole();
  }
  // Stored, it would read as memory that had been freed.
  if (report) warn("Left out the tracer's last report, which may be cut short.");
}
