/** Escapes all that GitHub or GitLab would read as markup, a mention or a reference. */
export function plain(text: string): string {
  return text.replace(/\s+/g, ' ').replace(/[\\`*_[\]<>|#@&~!$]/g, '\\$&');
}

/** A code span that is safe in a table's cell. */
export function code(text: string): string {
  return `\`${text.replace(/\s+/g, ' ').replaceAll('`', "'").replace(/\\*\|/g, '\\|')}\``;
}
