import type { Frame } from '@/lib/profile/model';
import { originOf } from '@/lib/profile/origin';
import { groupBy } from '@/lib/util/collections';
import type { Finding } from './report';
import type { FindingSources, SourceExcerpt, SourceGap } from './source';

export interface LineMark {
  line: number;
  /** A few words to stand beside it. Empty for a line that only has facts. */
  label: string;
  isSite: boolean;
  /** What the advice says of it. Code stands between backticks. */
  facts: string[];
}

/** All that is shown of one file. Its lines are in order, and may skip some. */
export interface SourceBlock extends SourceExcerpt {
  marks: LineMark[];
}

type Sourced = FindingSources & Pick<Finding, 'kind' | 'state' | 'code'>;

export const isOwnCode = (frame: Frame): boolean =>
  ['own', 'unknown'].includes(originOf(frame).origin);

/** A finding's excerpts, joined by file, the service's own code first. */
export function sourceBlocks(finding: Sourced): SourceBlock[] {
  const { source, callerSource, creatorSource, factSources = [], code = [] } = finding;
  // Where one line is several of these, the first label is its own.
  const labels = new Map([
    [creatorSource, 'started here'],
    [source, siteLabel(finding)],
    [callerSource, 'your call'],
  ]);
  const excerpts = [source, callerSource, creatorSource, ...factSources].filter((each) => !!each);
  const blocks = [...groupBy(excerpts, ({ file, from }) => `${from} ${file}`).values()].map(
    (inFile) => ({
      ...joined(inFile),
      marks: [...groupBy(inFile, ({ frame }) => frame.line)].map(([line, same]) => ({
        line,
        label: [...labels].find(([excerpt]) => excerpt && same.includes(excerpt))?.[1] ?? '',
        isSite: !!source && same.includes(source),
        facts: code
          .filter(
            ({ frame }) =>
              frame?.line === line && same.some((each) => each.frame.file === frame.file),
          )
          .map(({ text }) => text),
      })),
    }),
  );
  return blocks.sort((a, b) => Number(isOwnCode(b.frame)) - Number(isOwnCode(a.frame)));
}

function siteLabel({ kind, state = '' }: Sourced): string {
  if (kind !== 'goroutine') return kind === 'heap' ? 'allocated here' : 'called here';
  return /^runn/.test(state) ? 'they run here' : 'they wait here';
}

function joined(excerpts: SourceExcerpt[]): SourceExcerpt {
  const rows = new Map(
    excerpts.flatMap(({ lines, colors }) =>
      lines.map((line, i) => [line.number, { line, colors: colors?.[i] ?? [] }] as const),
    ),
  );
  const sorted = [...rows.values()].sort((a, b) => a.line.number - b.line.number);
  return {
    ...excerpts[0],
    lines: sorted.map(({ line }) => line),
    colors: sorted.map(({ colors }) => colors),
  };
}

/** Whether lines are left out before the one at this index. */
export function followsSkip({ lines }: SourceExcerpt, index: number): boolean {
  return index > 0 && lines[index].number > lines[index - 1].number + 1;
}

/** The one gap that is worth a line of text. The service's own code matters most. */
export function gapToTell({ sourceGaps = [] }: FindingSources): SourceGap | undefined {
  return sourceGaps.find(({ frame }) => isOwnCode(frame)) ?? sourceGaps[0];
}

export function cautionsOf(blocks: SourceBlock[]): string[] {
  return [...new Set(blocks.flatMap(({ caution }) => caution ?? []))];
}

/** The block as plain text, with `>` before each marked line and its label after. */
export function numberedLines(block: SourceBlock): { text: string; mark?: LineMark }[] {
  const width = String(block.lines.at(-1)!.number).length;
  return block.lines.flatMap(({ number, text }, i) => {
    const mark = block.marks.find(({ line }) => line === number);
    const label = mark ? `  // ← ${mark.label || 'see below'}` : '';
    const row = {
      text: `${mark ? '>' : ' '} ${String(number).padStart(width)}  ${text}${label}`,
      mark,
    };
    return followsSkip(block, i) ? [{ text: '⋯'.padStart(width + 2) }, row] : [row];
  });
}
