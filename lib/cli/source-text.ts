import type { Finding } from '@/lib/model/report';
import { gapsToTell, sourceBlocks, type SourceBlock } from '@/lib/model/source-blocks';
import type { Page, Tone } from './page';

const HOW_TO_MATCH = 'Give the commit that was deployed with --revision.';

/** `isFirst` is for the report's first finding, which alone says how to get source. */
export function addSource(page: Page, finding: Finding, isFirst: boolean): void {
  const blocks = sourceBlocks(finding);
  const gaps = gapsToTell(finding);
  if (blocks.length + gaps.length === 0) {
    const hint = 'Add --source DIR, the folder of your checkout, to see these lines.';
    return page.field('Source', isFirst && finding.site?.file.endsWith('.go') ? [hint] : []);
  }
  blocks.forEach((block, i) => {
    page.gap();
    page.verbatim(i === 0 ? 'Source' : '', [
      [`${block.file}, from ${block.from}`, 'dim'],
      ...linesOf(block),
    ]);
  });
  page.field('', [...new Set(blocks.flatMap(({ caution }) => caution ?? []))]);
  page.gap();
  page.field(
    'No source',
    gaps.map(({ reason, message }) =>
      reason === 'mismatch' && message.includes('the checkout')
        ? `${message} ${HOW_TO_MATCH}`
        : message,
    ),
  );
  page.gap();
}

function linesOf({ lines, marks }: SourceBlock): (string | [string, Tone])[] {
  const width = String(lines.at(-1)!.number).length;
  return lines.map(({ number, text }) => {
    const mark = marks.find(({ line }) => line === number);
    const line = `${mark ? '>' : ' '} ${String(number).padStart(width)}  ${text}`;
    if (!mark) return line;
    return [mark.label ? `${line}  ← ${mark.label}` : line, mark.isSite ? 'yellow' : 'bold'];
  });
}
