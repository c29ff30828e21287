/** Strings come first in a match, so that `//` inside one is no comment. */
export const STRING_OR_COMMENT =
  /"(?:\\.|[^\\"\n])*"?|'(?:\\.|[^\\'\n])*'?|`[^`]*`?|\/\/[^\n]*|\/\*[\s\S]*?(?:\*\/|$)/g;

/** `new(` before anything that can be read as an expression. */
const NEW_OF_VALUE =
  /\bnew(?=\((?![\s*]*(?:\[|<-|(?:chan|map|func|struct|interface)\b|[\w.]+\[)))/g;

export interface Mended {
  /** As long as the original, with every token where it was. */
  text: string;
  comments: { from: number; to: number }[];
}

/**
 * Rewrites the valid Go that Lezer's grammar misreads, which is in a quarter of the standard
 * library's files. Names are read from the original, so only the tree's shape comes from this.
 */
export function mend(source: string): Mended {
  const comments: Mended['comments'] = [];
  const text = source
    .replace(/^\uFEFF/, ' ')
    .replace(STRING_OR_COMMENT, (token: string, from: number) => {
      if (token[0] !== '/') return token;
      // The grammar implies no semicolon after a block comment that ends a line.
      comments.push({ from, to: from + token.length });
      return token.replace(/[^\n]/g, ' ');
    })
    // It has no `for range x`, which becomes `for x`.
    .replace(/(?<=\bfor[ \t]+)range\b/g, '     ')
    // It implies no semicolon after `true` or `false`, and does after any other name.
    .replace(/\b(true|false)\b/g, (word) => word.toUpperCase())
    // It has no generic alias, which becomes a generic type.
    .replace(/(?<=\btype \w+\[[^=\n]+\] *)=/g, ' ')
    // It reads `_1` as a number.
    .replace(/\b_(?=\d)/g, 'x')
    // Since Go 1.26, `new` takes a value as well as a type. A value is then an ordinary argument.
    .replace(NEW_OF_VALUE, 'neW');
  return { text: `${text}\n`, comments };
}
