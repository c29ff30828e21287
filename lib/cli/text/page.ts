import { printable } from '@/lib/util/display';

export interface PageStyle {
  color: boolean;
  width: number;
}

const TONES = { bold: '1', dim: '2', red: '1;31', green: '1;32', yellow: '1;33' };
export type TerminalTone = keyof typeof TONES;

const LABEL_WIDTH = 13;

/** Lays out text for a terminal. Nothing that it is given can drive the terminal. */
export class TerminalPage {
  private readonly lines: string[] = [];

  constructor(private readonly style: PageStyle) {}

  gap(): void {
    if (this.lines.at(-1)) this.lines.push('');
  }

  /** Lines after the first are indented as far as `lead`. */
  paragraph(text: string, tone?: TerminalTone, lead = ''): void {
    wrap(printable(text), this.style.width - lead.length).forEach((line, i) => {
      this.lines.push(
        (i === 0 ? this.paint(lead, 'dim') : ' '.repeat(lead.length)) + this.paint(line, tone),
      );
    });
  }

  /** A label, and beside it a paragraph for each text. With no texts it prints nothing. */
  field(label: string, texts: string[]): void {
    texts.forEach((text, i) => this.paragraph(text, undefined, margin(i === 0 ? label : '')));
  }

  /** A numbered paragraph under a field. */
  item(number: number, text: string): void {
    this.paragraph(text, undefined, `${margin('')}${number}. `);
  }

  /** As `field`, but never wrapped: for code, commands and stacks. */
  verbatim(label: string, lines: (string | [string, TerminalTone])[]): void {
    lines.forEach((line, i) => {
      const [text, tone] = typeof line === 'string' ? [line] : line;
      const plain = printable(text.replaceAll('\t', '    '));
      this.lines.push(
        (this.paint(margin(i === 0 ? label : ''), 'dim') + this.paint(plain, tone)).trimEnd(),
      );
    });
  }

  toString(): string {
    return this.lines.join('\n').trimEnd();
  }

  private paint(text: string, tone?: TerminalTone): string {
    return this.style.color && tone && text.trim() ? `\x1b[${TONES[tone]}m${text}\x1b[0m` : text;
  }
}

function margin(label: string): string {
  return `   ${label}`.padEnd(LABEL_WIDTH);
}

function wrap(text: string, width: number): string[] {
  const lines: string[] = [];
  for (const word of text.split(' ')) {
    const line = lines.at(-1);
    if (line !== undefined && line.length + 1 + word.length <= width)
      lines[lines.length - 1] += ` ${word}`;
    else lines.push(word);
  }
  return lines;
}
