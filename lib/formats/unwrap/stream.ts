import type { LinePrefix, LineReader, ReadContext, TextFormat } from '../text/format';
import type { LearnedPrefix } from './learned-prefix';

/** What one process wrote: a reader for each format seen in it. The last to take a line goes first. */
export class ProcessOutput {
  prefix: LearnedPrefix | null = null;
  private readonly readers: LineReader[] = [];
  private readonly byFormat = new Map<TextFormat, LineReader>();
  private readonly context: ReadContext;

  constructor(
    public source: string,
    contextFor: (stream: ProcessOutput) => ReadContext,
  ) {
    this.context = contextFor(this);
  }

  /** `unpeeled` is for a line that may still have a prefix. */
  read(line: string, unpeeled = false): boolean {
    const { readers } = this;
    for (let i = 0; i < readers.length; i++) {
      if (unpeeled && readers[i].searchesLine) return false;
      if (!readers[i].read(line)) continue;
      if (i > 0) this.promote(readers[i]);
      return true;
    }
    return false;
  }

  readRaw(line: string): boolean {
    return this.readers.some((reader) => reader.readRaw?.(line));
  }

  canSkim(): boolean {
    return this.readers[0]?.canSkim?.() ?? false;
  }

  skim(text: string, start: number, prefix: LinePrefix | null): number {
    return this.readers[0].skim?.(text, start, prefix) ?? start;
  }

  readAs(format: TextFormat, line: string): boolean {
    let reader = this.byFormat.get(format);
    if (!reader) {
      this.byFormat.set(format, (reader = format.open(this.context)));
      this.readers.push(reader);
    }
    if (!reader.read(line)) return false;
    this.promote(reader);
    return true;
  }

  private promote(reader: LineReader): void {
    this.readers.splice(this.readers.indexOf(reader), 1);
    this.readers.unshift(reader);
  }

  end(): void {
    for (const reader of this.readers) reader.end();
  }
}
