import { MONTH_NAME } from '../dates';
import { escapeRegExp } from '../text/escapes';
import { LOG_LEVEL } from './prefix';

const LONGEST_PREFIX = 512;
const MOST_FIELDS = 32;
const CALENDAR_WORD = new RegExp(`^(?:${MONTH_NAME}|Mon|Tue|Wed|Thu|Fri|Sat|Sun|AM|PM)$`);

/**
 * The shape of what stood before a line that was recognised, to take off the lines after it.
 * Words with digits may vary. A later line may have only the first fields, as when a log
 * collector marks every line and the program's own logger only the first.
 */
export class LearnedPrefix {
  private constructor(private readonly pattern: RegExp) {}

  static from(prefix: string): LearnedPrefix | null {
    if (!prefix) return null;
    const fields = prefix.slice(0, LONGEST_PREFIX).split(/\s+/);
    const whole = prefix.length <= LONGEST_PREFIX && fields.length <= MOST_FIELDS;
    // The last field touches the content. It is empty when a space comes between.
    const touching = whole ? shapeOf(fields.at(-1) ?? '', true) : '';
    const source = fields
      .slice(0, -1)
      .slice(0, MOST_FIELDS)
      .reduceRight(
        (rest, field) => String.raw`(?:${shapeOf(field)}(?:\s+|$)${rest})?`,
        touching && `(?:${touching})?`,
      );
    return new LearnedPrefix(new RegExp(`^${source}`));
  }

  /** Empty where the line has no such prefix. */
  of(line: string): string {
    return this.pattern.exec(line)?.[0] ?? '';
  }
}

/** Words and the marks between them never overlap, so the pattern cannot backtrack far. */
function shapeOf(field: string, last = false): string {
  return field.replace(/[A-Za-z\d]+|[^]/g, (token, at: number) => {
    if (!/^[A-Za-z\d]/.test(token)) return escapeRegExp(token);
    if (CALENDAR_WORD.test(token) || LOG_LEVEL.test(token)) return '[A-Za-z]{2,7}';
    if (!/\d/.test(token)) return token;
    const touchesContent = last && at + token.length === field.length && /^\d+$/.test(token);
    return touchesContent ? String.raw`\d{1,32}` : String.raw`[A-Za-z\d]{1,64}`;
  });
}
