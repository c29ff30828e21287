import { UserError } from '@/lib/util/errors';

/** PromQL's three kinds of string. Each ends exactly where Prometheus ends it. */
const STRING = String.raw`"(?:[^"\\\n]|\\[^\n])*"|'(?:[^'\\\n]|\\[^\n])*'|${'`[^`]*`'}`;
const MATCHER = new RegExp(
  String.raw`\s*([a-zA-Z_]\w*|"[\w.-]+")\s*(=~|!~|!=|=)\s*(${STRING})\s*(?:,|$)`,
  'y',
);
const BRACED = /^(?:[a-zA-Z_:][\w:]*)?\s*\{([^]*)\}$/;

const EXAMPLE = '{namespace="shop", container="checkout"}';

/**
 * Writes a person's selector anew from its matchers, so that nothing else can reach a query.
 * The braces are optional, and a metric's name before them is dropped.
 */
export function parseSelector(text: string): string {
  const inner = (BRACED.exec(text.trim())?.[1] ?? text).trim();
  const matchers: string[] = [];
  for (let at = 0; at < inner.length; at = MATCHER.lastIndex) {
    MATCHER.lastIndex = at;
    const [, name, operator, value] = MATCHER.exec(inner) ?? [];
    if (!name) {
      const rest = inner.slice(at, at + 40).trim();
      throw refusal(`The selector cannot be read from "${rest}" on. Give only label matchers`);
    }
    if (/^"?__name__"?$/.test(name)) {
      throw refusal('Leakscope chooses the metrics, so leave __name__ out. Give only labels');
    }
    matchers.push(name + operator + value);
  }
  if (matchers.length === 0) throw refusal('The selector needs at least one label');
  return `{${matchers.join(', ')}}`;
}

function refusal(cause: string): UserError {
  return new UserError('bad_request', `${cause}, as in ${EXAMPLE}.`);
}
