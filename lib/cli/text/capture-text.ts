import { containerOnPath } from '@/lib/holders/containers';
import { changeOf, holderRows, type Captures, type HolderRow } from '@/lib/holders/rows';
import { briefPath, markWords, unsampledWords } from '@/lib/holders/words';
import type { HoldersCapture } from '@/lib/model/holders';
import {
  formatBytes,
  formatChange,
  formatCount,
  formatDuration,
  printable,
} from '@/lib/util/display';

const COLUMN = 11;

function cells(...figures: string[]): string {
  return figures.map((figure) => figure.padStart(COLUMN)).join('');
}

/** The path, and under it what kind of container it goes through. */
function rowLines(row: HolderRow, figures: string): string[] {
  const remarks = [
    row.container && containerOnPath(row.path, row.container),
    ...markWords(row),
  ].filter(Boolean);
  const indent = ' '.repeat(figures.length);
  return [
    `${figures}  ${briefPath(row.path, row.container)}`,
    ...(remarks.length > 0 ? [`${indent}    ${remarks.join(', ')}`] : []),
  ];
}

export function largestLines(target: HoldersCapture, count: number): string[] {
  return holderRows({ target })
    .slice(0, count)
    .flatMap((row) => rowLines(row, cells(formatBytes(row.bytes))));
}

/** What changed, with what grew most first. A `count` of 0 lists all. */
export function changedRows(
  captures: Captures,
  count: number,
): { rows: HolderRow[]; more: number } {
  const changed = holderRows(captures).filter((row) => changeOf(row) !== 0);
  const largest = changed.toSorted((a, b) => Math.abs(changeOf(b)) - Math.abs(changeOf(a)));
  const kept = new Set(largest.slice(0, count || undefined));
  return { rows: changed.filter((row) => kept.has(row)), more: changed.length - kept.size };
}

function comparisonLines({ target, base }: Required<Captures>, count: number): string[] {
  const { rows, more } = changedRows({ target, base }, count);
  const elapsed = Date.parse(target.capturedAt ?? '') - Date.parse(base.capturedAt ?? '');
  const change = formatChange(target.reachableBytes - base.reachableBytes, 'bytes');
  const lines = [
    `Reachable: ${formatBytes(base.reachableBytes)} to ${formatBytes(target.reachableBytes)} (${change}${elapsed > 0 ? ` in ${formatDuration(elapsed)}` : ''})`,
  ];
  if (target.unsampledBytes) lines.push(unsampledWords(target.unsampledBytes));
  if (elapsed < 0) lines.push('The base is the later capture, so growth shows as shrinking.');
  if (base.buildId && target.buildId && base.buildId !== target.buildId) {
    lines.push('The captures come from different builds, so they are not from the same process.');
  }
  if (rows.length === 0) return [...lines, '', 'No holder changed.'];
  lines.push('', `${cells('change', 'now', 'objects')}  holder`);
  for (const row of rows) {
    const objects = formatChange(row.objects - row.baseObjects, 'count');
    lines.push(
      ...rowLines(
        row,
        cells(formatChange(changeOf(row), 'bytes'), formatBytes(row.bytes), objects),
      ),
    );
  }
  return more > 0
    ? [...lines, '', `${formatCount(more)} more changed. Use --top 0 to list them all.`]
    : lines;
}

/** As JSON it is still the later capture, so it can be saved and read as one. */
export function comparison(captures: Required<Captures>, count: number, asJson?: boolean): string {
  if (!asJson) return comparisonLines(captures, count).map(printable).join('\n');
  const { capturedAt, reachableBytes } = captures.base;
  const changes = changedRows(captures, 0).rows;
  return JSON.stringify({ ...captures.target, base: { capturedAt, reachableBytes }, changes });
}
