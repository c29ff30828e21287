import { declarationsAround } from '@/lib/code/go/declarations';
import { highlightLines, type CodeToken } from '@/lib/code/highlight';
import type { ColorSpan, SourceExcerpt } from '@/lib/model/source';
import type { Frame } from '@/lib/profile/model';
import type { SourceFile } from './finder';

/** What leads up to a line says more than what follows it. */
export const AROUND_SITE = { before: 9, after: 6 };
export const AROUND_OTHERS = { before: 4, after: 3 };

/** Generated code can hold a whole table on one line. */
const LONGEST_LINE = 400;

/** The lines around a frame. They stop at the ends of its declaration, as gofmt lays that out. */
export function excerptAround(
  file: SourceFile,
  frame: Frame,
  { before, after }: { before: number; after: number },
): SourceExcerpt {
  const lines = file.text.split('\n');
  const at = (number: number): string => lines[number - 1] ?? '';
  const opens = (number: number): boolean => /^(func|var|type|const)\b/.test(at(number));
  const closes = (number: number): boolean =>
    /^[})]\s*$/.test(at(number)) || (opens(number) && !/[{(,]\s*(\/\/.*)?$/.test(at(number)));
  let [first, last] = [frame.line, frame.line];
  while (first > Math.max(1, frame.line - before) && !opens(first)) first--;
  while (last < Math.min(lines.length, frame.line + after) && !closes(last)) last++;
  while (first < frame.line && !at(first).trim()) first++;
  while (last > frame.line && !at(last).trim()) last--;
  return excerptOf(file, frame, first, last);
}

export function excerptOf(
  file: SourceFile,
  frame: Frame,
  first: number,
  last: number,
): SourceExcerpt {
  const lines = file.text
    .split('\n', last)
    .slice(first - 1)
    .map((line, i) => {
      const text = line.replace(/\r$/, '');
      return {
        number: first + i,
        text: text.length > LONGEST_LINE ? `${text.slice(0, LONGEST_LINE)}…` : text,
      };
    });
  const { from, to, firstLine } = declarationsAround(file.text, first, last);
  const colors = highlightLines(file.text.slice(from, to))
    .slice(first - firstLine, last - firstLine + 1)
    .map(spansOf)
    .map((spans) => spans.filter(([column]) => column < LONGEST_LINE));
  return { file: file.path, lines, frame, from: file.tree.name, caution: file.caution, colors };
}

function spansOf(tokens: CodeToken[]): ColorSpan[] {
  let column = 0;
  return tokens.flatMap(({ text, kind }): ColorSpan[] => {
    const from = column;
    column += text.length;
    return kind ? [[from, column, kind]] : [];
  });
}
