import { escapeRegExp } from '../text/escapes';
import { detach, type LinePrefix } from '../text/format';
import type { LearnedPrefix } from './learned-prefix';
import { peelPrefixes } from './prefix';

/** One line's whole prefix, to step over on the lines after it, where only its numbers may differ. */
export interface RepeatedPrefix extends Pick<LinePrefix, 'skip'> {
  source: string;
}

/** Enough for the pods of one log. A text with more shapes than this is read line by line. */
const MOST_SHAPES = 256;
const LONGEST_PREFIX = 1024;

export class RepeatedPrefixes {
  private readonly byShape = new Map<string, RepeatedPrefix>();

  /** Null where `line` has no prefix, or only one piece of its content. */
  of(line: string, learned: LearnedPrefix | null): RepeatedPrefix | null {
    const { text, prefix: peeled, source, piece } = peelPrefixes(line);
    const content = text.trimStart();
    const own = learned?.of(content);
    const prefix = own ? line.slice(0, line.length - content.length) + own : peeled;
    if (!prefix || prefix.length > LONGEST_PREFIX || piece?.partial) return null;
    const shape = shapeOf(prefix, source);
    let known = this.byShape.get(shape);
    if (!known && this.byShape.size < MOST_SHAPES) {
      known = { source: detach(source), skip: skipper(new RegExp(shape, 'y')) };
      this.byShape.set(shape, known);
    }
    return known ?? null;
  }
}

/** `source` names the writer, so its numbers must stay as they are. */
function shapeOf(prefix: string, source: string): string {
  const words = prefix.trimEnd();
  // Each number ends at something that is no digit, so the pattern cannot backtrack far.
  const parts = (source ? words.split(source) : [words]).map((part) =>
    part
      .split(/\d+/)
      .map(escapeRegExp)
      .join(String.raw`\d+`),
  );
  // A blank line may have lost the space after its prefix.
  const gap = words === prefix ? '' : String.raw`(?:[ \t]|(?=\n))`;
  return parts.join(escapeRegExp(source)) + gap;
}

function skipper(pattern: RegExp): LinePrefix['skip'] {
  return (text, start) => {
    pattern.lastIndex = start;
    return pattern.test(text) ? pattern.lastIndex : -1;
  };
}
