import { printable } from '@/lib/util/display';

/** Escapes all that GitHub or GitLab would read as markup, a mention or a reference. */
export function plain(text: string): string {
  return text.replace(/\s+/g, ' ').replace(/[\\`*_[\]<>|#@&~!$]/g, '\\$&');
}

/** A code span that is safe in a table's cell. */
export function code(text: string): string {
  return `\`${text.replace(/\s+/g, ' ').replaceAll('`', "'").replace(/\\*\|/g, '\\|')}\``;
}

/** Text in which code stands between backticks. */
export function withCode(text: string): string {
  return text
    .split(/`([^`]+)`/)
    .map((part, i) => (i % 2 ? code(part) : plain(part)))
    .join('');
}

/** A block of code. Its fence is longer than any run of backticks in it, so nothing can end it early. */
export function fenced(language: string, lines: string[]): string {
  const text = lines.map((line) => printable(line.replaceAll('\t', '    ')).trimEnd()).join('\n');
  const longest = (text.match(/`+/g) ?? []).reduce((most, run) => Math.max(most, run.length), 2);
  const fence = '`'.repeat(longest + 1);
  return `${fence}${language}\n${text}\n${fence}`;
}
