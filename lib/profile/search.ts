import { RE2JS } from 're2js';
import { UserError } from '@/lib/util/errors';
import type { Frame } from './model';

const MAX_PROGRAM_SIZE = 2000;
const MAX_MATCHING_MS = 3000;
/** A dot alone is far more often part of a name than a wildcard. */
const PATTERN_SYNTAX = /[|^$*+?[({\\]/;

export type Matcher<T> = (subject: T) => boolean;

/**
 * Finds `query` as plain text or as a Go regular expression, ignoring case. Either will do, so
 * both `(*Conn).Read` and `read|write` work unescaped. Matching never backtracks.
 */
export function textMatcher(query: string): Matcher<string> {
  const plain = query.toLowerCase();
  const pattern = PATTERN_SYNTAX.test(query) ? compile(query) : undefined;
  const known = new Map<string, boolean>();
  let spentMs = 0;

  function matches(text: string): boolean {
    if (text.toLowerCase().includes(plain)) return true;
    if (!pattern) return false;
    const start = performance.now();
    const found = pattern.test(text);
    spentMs += performance.now() - start;
    if (spentMs > MAX_MATCHING_MS) {
      throw new UserError('bad_request', 'The pattern takes too long to match. Simplify it.');
    }
    return found;
  }

  return (text) => {
    let found = known.get(text);
    if (found === undefined) known.set(text, (found = matches(text)));
    return found;
  };
}

function compile(query: string): RE2JS | undefined {
  let pattern;
  try {
    pattern = RE2JS.compile(query, RE2JS.CASE_INSENSITIVE);
  } catch {
    return undefined;
  }
  if (pattern.programSize() <= MAX_PROGRAM_SIZE) return pattern;
  throw new UserError('bad_request', 'The pattern is too complex. Use fewer repetitions.');
}

/** Matches a frame by its function, its file, or `file:line`. Undefined for an empty query. */
export function frameMatcher(query: string | undefined): Matcher<Frame> | undefined {
  if (!query) return undefined;
  const matches = textMatcher(query);
  const withLine = /:\d/.test(query);
  return ({ function: name, file, line }) =>
    matches(name) || matches(withLine ? `${file}:${line}` : file);
}

/** As `frameMatcher`, but tries files only for text that looks like one, or "gc" would find mgc.go. */
export function searchMatcher(query: string | undefined): Matcher<Frame> | undefined {
  if (!query || /\/|\.(go|s|c|cc|cpp|h|rs)\b|:\d/.test(query)) return frameMatcher(query);
  const matches = textMatcher(query);
  return (frame) => matches(frame.function);
}
