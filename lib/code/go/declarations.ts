import { STRING_OR_COMMENT } from './mend';

/** Offsets in a file, and the number of the line at `from`. */
export interface FilePiece {
  from: number;
  to: number;
  firstLine: number;
}

const LANDMARK = new RegExp(
  `(?<=\\n)(?:func|var|type|const)\\b|[{}()]|${STRING_OR_COMMENT.source}`,
  'g',
);

/**
 * The whole top-level declarations that hold these lines. They parse alone as they do in the file,
 * and finding them takes a hundredth of the time that parsing the file does.
 */
export function declarationsAround(text: string, first: number, last: number): FilePiece {
  const [start, end] = [lineStart(text, first), lineStart(text, last + 1)];
  let [from, to, depth] = [0, text.length, 0];
  for (const { 0: token, index } of text.matchAll(LANDMARK)) {
    if (token === '{' || token === '(') depth++;
    else if (token === '}' || token === ')') depth--;
    else if (depth !== 0 || !/^[a-z]/.test(token)) continue;
    else if (index <= start) from = index;
    else if (index >= end) {
      to = index;
      break;
    }
  }
  return { from, to, firstLine: text.slice(0, from).split('\n').length };
}

function lineStart(text: string, line: number): number {
  let at = 0;
  for (let left = line - 1; left > 0 && at < text.length; left--) {
    at = text.indexOf('\n', at) + 1 || text.length;
  }
  return at;
}
