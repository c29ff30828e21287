import type { Finding } from '@/lib/model/report';
import {
  cautionsOf,
  gapToTell,
  isOwnCode,
  numberedLines,
  sourceBlocks,
  type SourceBlock,
} from '@/lib/model/source-blocks';
import type { TerminalPage, TerminalTone } from './page';

const HOW_TO_MATCH = 'Use --revision to name the commit that was deployed.';

/** `isFirst` is for the report's first finding, which alone says how to get source. */
export function addSource(page: TerminalPage, finding: Finding, isFirst: boolean): void {
  const blocks = sourceBlocks(finding);
  const gap = gapToTell(finding);
  if (blocks.length === 0 && !gap) {
    const { file = '', line = 0 } = finding.site ?? {};
    const hint = 'To see the code here, add --source DIR with the path of your checkout.';
    return page.field('Source', isFirst && file.endsWith('.go') && line > 0 ? [hint] : []);
  }
  blocks.forEach((block, i) => {
    page.gap();
    page.verbatim(i === 0 ? 'Source' : '', [
      [`${block.file}, from ${block.from}`, 'dim'],
      ...linesOf(block),
    ]);
  });
  page.field('', cautionsOf(blocks));
  page.gap();
  if (!gap) return;
  const isStale = gap.reason === 'mismatch' && isOwnCode(gap.frame);
  page.field('No source', [isStale ? `${gap.message} ${HOW_TO_MATCH}` : gap.message]);
  page.gap();
}

function linesOf(block: SourceBlock): (string | [string, TerminalTone])[] {
  return numberedLines(block).map(({ text, mark }) =>
    mark ? [text, mark.isSite ? 'yellow' : 'bold'] : text,
  );
}
