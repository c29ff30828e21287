import { entryWords, frameWords, startWords } from '@/lib/trace/words';
import { formatCount } from '@/lib/util/display';
import type { TraceViewRow } from '@/lib/views/schemas/trace';
import { code, plain } from './markdown-text';

export const TRACE_HEADER = ['Started', 'Ended', 'Goroutines', 'Still alive', 'Verdict'];

export function traceCells(row: TraceViewRow): string[] {
  const { kind, entry, creator, started, ended, alive, survivors, verdict } = row;
  const place = survivors?.frame ? ` at ${code(frameWords(survivors.frame))}` : '';
  const start = creator ? `by ${code(frameWords(creator))}` : startWords(kind, creator);
  return [
    kind === 'earlier' ? '' : formatCount(started),
    formatCount(ended),
    `${code(entryWords(entry))}, started ${start}`,
    formatCount(alive) + (survivors ? `, in ${plain(survivors.state)}${place}` : ''),
    verdict ?? '',
  ];
}
