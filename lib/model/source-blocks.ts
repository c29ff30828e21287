import type { Frame } from '@/lib/profile/model';
import { originOf } from '@/lib/profile/origin';
import type { Finding } from './report';
import type { FindingSources, SourceExcerpt, SourceGap } from './source';

export interface Mark {
  line: number;
  label: string;
  isSite: boolean;
}

/** An excerpt as it is shown, with a few words beside each line that matters. */
export interface SourceBlock extends SourceExcerpt {
  marks: Mark[];
}

type Sourced = FindingSources & Pick<Finding, 'kind'>;

/** Excerpts this many lines apart, or fewer, read as one. */
const JOINED_GAP_LINES = 1;

export const isOwnCode = (frame: Frame): boolean =>
  ['own', 'unknown'].includes(originOf(frame).origin);

/** A finding's excerpts, the service's own code first. Those that touch are joined. */
export function sourceBlocks(finding: Sourced): SourceBlock[] {
  const { kind, source, callerSource, creatorSource, factSources = [] } = finding;
  const siteLabel = { goroutine: 'they wait here', heap: 'allocated here', native: 'called here' };
  const labelled: [SourceExcerpt | undefined, string][] = [
    [source, isSameLine(source, creatorSource) ? '' : siteLabel[kind]],
    [callerSource, isSameLine(callerSource, creatorSource) ? '' : 'your call'],
    [creatorSource, 'started here'],
    ...factSources.map((excerpt): [SourceExcerpt, string] => [excerpt, '']),
  ];
  const blocks: SourceBlock[] = [];
  for (const [excerpt, label] of labelled) {
    if (!excerpt) continue;
    const mark = { line: excerpt.frame.line, label, isSite: excerpt === source };
    const index = blocks.findIndex((block) => touches(block, excerpt));
    if (index < 0) blocks.push({ ...excerpt, marks: [mark] });
    else blocks[index] = joined(blocks[index], excerpt, mark);
  }
  return blocks.sort((a, b) => Number(isOwnCode(b.frame)) - Number(isOwnCode(a.frame)));
}

/** The one gap that is worth a line of text. The service's own code matters most. */
export function gapToTell({ sourceGaps = [] }: FindingSources): SourceGap | undefined {
  return sourceGaps.find(({ frame }) => isOwnCode(frame)) ?? sourceGaps[0];
}

export function cautionsOf(blocks: SourceBlock[]): string[] {
  return [...new Set(blocks.flatMap(({ caution }) => caution ?? []))];
}

/** The block as plain text, with `>` before each marked line and its label after. */
export function numberedLines({ lines, marks }: SourceBlock): { text: string; mark?: Mark }[] {
  const width = String(lines.at(-1)!.number).length;
  return lines.map(({ number, text }) => {
    const mark = marks.find(({ line }) => line === number);
    const label = mark?.label ? `  // ← ${mark.label}` : '';
    return { text: `${mark ? '>' : ' '} ${String(number).padStart(width)}  ${text}${label}`, mark };
  });
}

function isSameLine(a?: SourceExcerpt, b?: SourceExcerpt): boolean {
  return !!a && a.frame.file === b?.frame.file && a.frame.line === b.frame.line;
}

function touches(a: SourceExcerpt, b: SourceExcerpt): boolean {
  const reaches = (first: SourceExcerpt, second: SourceExcerpt): boolean =>
    first.lines.at(-1)!.number + JOINED_GAP_LINES >= second.lines[0].number;
  return a.file === b.file && a.from === b.from && reaches(a, b) && reaches(b, a);
}

function joined(block: SourceBlock, excerpt: SourceExcerpt, mark: Mark): SourceBlock {
  const rows = new Map(
    [block, excerpt].flatMap(({ lines, colors }) =>
      lines.map((line, i) => [line.number, { line, colors: colors?.[i] ?? [] }] as const),
    ),
  );
  const sorted = [...rows.values()].sort((a, b) => a.line.number - b.line.number);
  const same = block.marks.find(({ line }) => line === mark.line);
  return {
    ...block,
    lines: sorted.map(({ line }) => line),
    colors: sorted.map(({ colors }) => colors),
    marks: [
      ...block.marks.filter((each) => each !== same),
      same ? { ...same, label: same.label || mark.label } : mark,
    ],
  };
}
