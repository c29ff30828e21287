import { listingRows, MIXED_BUILDS, type SourceListing } from '@/lib/model/listing';
import type { Finding } from '@/lib/model/report';
import type { SourceExcerpt } from '@/lib/model/source';
import { gapToTell, numberedLines, sourceBlocks } from '@/lib/model/source-blocks';
import { formatChange, formatValue } from '@/lib/util/display';
import { code, fenced, plain } from './markdown-text';

function caption({ file, from, caution = '' }: SourceExcerpt): string {
  return `${code(file)}, from ${plain(`${from}. ${caution}`.trim())}`;
}

export function findingSourceBlocks(finding: Finding): string[] {
  const blocks = sourceBlocks(finding).flatMap((block) => [
    caption(block),
    fenced(
      'go',
      numberedLines(block).map(({ text }) => text),
    ),
  ]);
  // A reader of the export can do nothing about a setting.
  const gap = gapToTell(finding);
  const all = gap?.reason === 'mismatch' ? [...blocks, plain(gap.message)] : blocks;
  return all.length > 0 ? ['### The code', ...all] : [];
}

export function listingBlocks({ files, unit, isComparison, mixesBuilds }: SourceListing): string[] {
  const figure = (value: number): string =>
    (value === 0 ? '.' : (isComparison ? formatChange : formatValue)(value, unit)).padStart(11);
  return files.flatMap((file) => [
    `### ${code(file.frame.function)}`,
    file.source ? caption(file.source) : code(file.frame.file),
    mixesBuilds ? MIXED_BUILDS : '',
    fenced('go', [
      `${'flat'.padStart(11)}${'cum'.padStart(11)}`,
      ...listingRows(file).map(
        ({ number, flat, cum, text = '' }) =>
          `${figure(flat)}${figure(cum)} ${String(number).padStart(5)}  ${text}`,
      ),
    ]),
  ]);
}
