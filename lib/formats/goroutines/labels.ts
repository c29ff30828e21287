import { closingQuote, unescapeText } from '../text/escapes';
import { detach } from '../text/format';

/**
 * Reads `{"k":"v", "k2":"v2"}` as profiles and Go 1.26 tracebacks print it, and Go 1.27's
 * `{k: v}`, which quotes only where it must. `start` is at the opening brace.
 */
export function readLabels(
  text: string,
  start: number,
): { labels: Record<string, string>; count: number; end: number } | null {
  const labels: Record<string, string> = {};
  let count = 0;
  let at = start + 1;
  for (; text[at] !== '}'; count++) {
    const keyEnd = wordEnd(text, at, ':');
    if (text[keyEnd] !== ':') return null;
    const end = wordEnd(text, keyEnd + 1, ',');
    const key = wordAt(text, at, keyEnd);
    const value = detach(wordAt(text, keyEnd + 1, end));
    if (key === '__proto__') {
      Object.defineProperty(labels, key, {
        value,
        enumerable: true,
        writable: true,
        configurable: true,
      });
    } else labels[key] = value;
    if (text[end] !== ',' && text[end] !== '}') return null;
    at = text[end] === ',' ? end + 1 : end;
  }
  return { labels, count, end: at + 1 };
}

function pastSpaces(text: string, start: number): number {
  let at = start;
  while (text[at] === ' ') at++;
  return at;
}

function wordEnd(text: string, start: number, stop: string): number {
  let at = pastSpaces(text, start);
  if (text[at] === '"') return closingQuote(text, at + 1) + 1;
  while (at < text.length && text[at] !== stop && text[at] !== '}') at++;
  return at;
}

function wordAt(text: string, start: number, end: number): string {
  const from = pastSpaces(text, start);
  return text[from] === '"' ? unescapeText(text.slice(from + 1, end - 1)) : text.slice(from, end);
}
