import { sortTraceRows, traceRows, type TraceRow } from '@/lib/trace/rows';
import type { TraceSummary } from '@/lib/trace/schema';
import { entryWords, frameWords, startWords, wakerWords } from '@/lib/trace/words';
import { formatCount, formatDuration, plural } from '@/lib/util/display';

const BUSIEST = 3;
const HEADER = ['Started', 'Ended', 'Alive'];

/** The creation stacks whose counts changed most, and then the busiest of the rest. */
export function traceLines(trace: TraceSummary, most: number): string[] {
  const byChange = sortTraceRows(traceRows(trace), 'change');
  const busiest = sortTraceRows(byChange.slice(most), 'started').slice(0, BUSIEST);
  const rows = [...byChange.slice(0, most), ...busiest.filter(({ started }) => started > 0)];
  const cells = rows.map(({ kind, started, ended, alive }) => [
    kind === 'earlier' ? '-' : formatCount(started),
    formatCount(ended),
    formatCount(alive),
  ]);
  const width = Math.max(...[HEADER, ...cells].flat().map(({ length }) => length));
  const figures = (texts: string[]): string =>
    texts.map((text) => `  ${text.padStart(width)}`).join('');
  const { durationMs, totals, collections, siteCount } = trace;
  const left = siteCount - rows.length;
  return [
    `${formatDuration(durationMs)}, ${plural(collections.count, 'collection')}, ${plural(totals.earlier, 'goroutine')} from before the trace`,
    figures(HEADER),
    ...rows.flatMap((row, i) =>
      describe(row).map((text, line) => `${figures(line ? ['', '', ''] : cells[i])}  ${text}`),
    ),
    ...(left > 0 ? [`  … and ${formatCount(left)} more`] : []),
    'To look for a leak in it, run "leakscope analyze".',
  ];
}

function describe(row: TraceRow): string[] {
  const { kind, entry, creator, via, lifetimes, survivors, lastWake } = row;
  const place = survivors?.frame ? ` at ${frameWords(survivors.frame)}` : '';
  const facts = [
    via && `through ${frameWords(via)}`,
    lifetimes &&
      `lived ${formatDuration(lifetimes.medianMs)} (median), at most ${formatDuration(lifetimes.longestMs)}`,
    survivors && `${formatCount(survivors.count)} left [${survivors.state}]${place}`,
    lastWake && `last woken by ${wakerWords(lastWake.by, lastWake.frame)}`,
  ];
  const title = `${entryWords(entry)}, started ${startWords(kind, creator)}`;
  return [title, ...facts.flatMap((fact) => (fact ? `  ${fact}` : []))];
}
