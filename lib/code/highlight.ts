import { parser } from '@lezer/go';
import { highlightTree, tagHighlighter, tags } from '@lezer/highlight';
import { mend } from './go/mend';

export type TokenKind = 'keyword' | 'string' | 'number' | 'comment' | 'type' | 'function';

/** Plain text has no kind. A line's tokens join to the line, without its line break. */
export interface CodeToken {
  text: string;
  kind?: TokenKind;
}

const HIGHLIGHTER = tagHighlighter([
  { tag: tags.keyword, class: 'keyword' },
  // The grammar calls `*` and `~` modifiers, which would make them keywords.
  { tag: tags.modifier, class: 'plain' },
  { tag: [tags.string, tags.character], class: 'string' },
  { tag: [tags.number, tags.bool, tags.null], class: 'number' },
  { tag: tags.typeName, class: 'type' },
  { tag: tags.function(tags.variableName), class: 'function' },
  { tag: tags.function(tags.definition(tags.variableName)), class: 'function' },
  { tag: tags.propertyName, class: 'field' },
]);

/** Words that `mend` hides from the grammar, or that it has no tag for. Strings overwrite these. */
const UNTAGGED = /\b(range|default|(?<value>true|false))\b/g;

/** Index 0 is line 1. Give it whole declarations: a line may lie inside a comment or a raw string. */
export function highlightLines(text: string): CodeToken[][] {
  const mended = mend(text);
  const kinds = new Array<TokenKind | undefined>(text.length);
  for (const { 0: word, index, groups } of text.matchAll(UNTAGGED)) {
    kinds.fill(groups?.value ? 'number' : 'keyword', index, index + word.length);
  }
  highlightTree(parser.parse(mended.text), HIGHLIGHTER, (from, to, name) => {
    if (name === 'field' && text[to] === '(') kinds.fill('function', from, to);
    else if (name !== 'field' && name !== 'plain') kinds.fill(name as TokenKind, from, to);
  });
  for (const { from, to } of mended.comments) kinds.fill('comment', from, to);

  let start = 0;
  return text.split('\n').map((line) => {
    const tokens: CodeToken[] = [];
    const end = start + line.replace(/\r$/, '').length;
    for (let from = start, to = start + 1; from < end; to++) {
      if (to < end && kinds[to] === kinds[from]) continue;
      tokens.push({ text: text.slice(from, to), ...(kinds[from] && { kind: kinds[from] }) });
      from = to;
    }
    start += line.length + 1;
    return tokens;
  });
}
