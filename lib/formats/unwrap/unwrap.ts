import type { Snapshot } from '@/lib/profile/model';
import { plural } from '@/lib/util/display';
import { limitError, type Limits } from '../limits';
import { checkLineLength, cleanText } from '../text/decode';
import { openQuoteAt, quotedText, restoreLines } from '../text/escapes';
import { detach, kept, type SnapshotStart, type ReadContext } from '../text/format';
import { findSign, type Sign } from './formats';
import { LearnedPrefix } from './learned-prefix';
import { peelPrefixes } from './prefix';
import { isBrokenRecord, RecordReader, resemblesMemStats, type LogMessage } from './records';
import { RepeatedPrefixes } from './repeated-prefix';
import { isDateHeading, timeInStamp } from '../text/stamp';
import { ProcessOutput } from './stream';

/** What has been taken off a line so far. */
interface Wrapping {
  source: string;
  stamp: string;
  record: number;
  depth: number;
}

export interface FoundSnapshot {
  snapshot: Snapshot;
  origin: SnapshotStart;
  stream: ProcessOutput;
}

const BARE: Wrapping = { source: '', stamp: '', record: 0, depth: 0 };
const DEEPEST_WRAPPING = 6;
const MOST_SIGNS_A_LINE = 4;
const LONGEST_STAMP = 256;
/** How many lines below a date heading its capture may begin. */
const HEADING_REACH = 60;

/** The one layer that takes wrappings off lines and hands them to the readers of each source. */
export class Unwrapper {
  misplacedLines = 0;
  /** The first cause that a reader gave for leaving text out. */
  declined: string | undefined;
  private readonly found: FoundSnapshot[] = [];
  private readonly streams = new Map<string, ProcessOutput>();
  private readonly pieces = new Map<string, { text: string; wrapping: Wrapping }>();
  private readonly prefixes = new RepeatedPrefixes();
  private readonly records = new RecordReader((text) => findSign(text) !== null);
  /** The stream that last took a line. Lines that name no source continue it. */
  private current: ProcessOutput;
  /** The depth at which the last line was taken as it stood. The next is first tried so too. */
  private bareDepth = -1;
  /** What stood before an opening quote that evidence followed, as in a CSV export. */
  private quoted: { prefix: LearnedPrefix | null; depth: number } | null = null;
  private ragged = false;
  private wrapping = BARE;
  private heading = { text: '', position: 0 };
  private position = 0;
  private settledAt = 0;
  private brokenRecords = 0;

  constructor(
    private readonly limits: Limits,
    private readonly warn: (message: string) => void,
  ) {
    this.current = this.openStream('');
  }

  /** `mayBeCut` is for text that runs to the end of the file. */
  takeText(text: string, mayBeCut: boolean, wrapping = BARE): void {
    const resumes = wrapping === BARE && this.isBare(wrapping) && this.current.canSkim();
    for (let start = resumes ? this.current.skim(text, 0, null) : 0; start < text.length;) {
      let end = text.indexOf('\n', start);
      this.ragged = mayBeCut && end < 0;
      if (end < 0) end = text.length;
      if (end > start) this.takeLine(text.slice(start, end), wrapping);
      start = this.current.canSkim() ? this.skim(text, start, end + 1, wrapping) : end + 1;
    }
  }

  /** Lets the reader of the line at `last` take those from `next` on that are wrapped as it was. */
  private skim(text: string, last: number, next: number, outer: Wrapping): number {
    if (this.isBare(outer)) return this.current.skim(text, next, null);
    if (this.settledAt !== this.position || this.pieces.size > 0) return next;
    const prefix = this.prefixes.of(text.slice(last, next - 1), this.current.prefix);
    if (!prefix || (outer.source || prefix.source) !== this.current.source) return next;
    return this.current.skim(text, next, {
      skip: prefix.skip,
      enter: (own) => (this.wrapping = within(outer, own, prefix.source)),
    });
  }

  end(): FoundSnapshot[] {
    for (const { text, wrapping } of [...this.pieces.values()])
      this.takeInner(text, wrapping, true);
    for (const stream of this.streams.values()) stream.end();
    if (this.brokenRecords > 0) {
      const lines = plural(this.brokenRecords, 'log line');
      this.warn(`Skipped ${lines} with MemStats, because the JSON is cut short or garbled.`);
    }
    return this.found;
  }

  private isBare({ depth, source }: Wrapping): boolean {
    return depth === this.bareDepth && (source === '' || source === this.current.source);
  }

  private takeLine(raw: string, outer: Wrapping): void {
    this.position++;
    if (this.isBare(outer)) {
      this.wrapping = outer;
      if (this.current.read(raw.trim(), true)) return this.settle(this.current, '', outer.depth);
    }
    const { text, prefix, source, piece } = peelPrefixes(raw);
    const wrapping = prefix ? within(outer, prefix, source) : outer;
    if (piece) return this.takePiece(text, piece, wrapping);
    if (this.current.readRaw(raw)) return this.settle(this.current, '', -1);
    const line = text.trim();
    if (!line) return this.noteHeading(prefix);
    const lead = this.quoted?.depth === outer.depth && this.quoted.prefix?.of(line);
    if (lead && lead.endsWith('"')) return this.takeQuoted(line, lead.length, wrapping);
    const messages = this.records.read(line);
    const { ragged, position } = this;
    if (!messages) {
      const isMemStats = resemblesMemStats(line);
      if (!isMemStats || !isBrokenRecord(line)) this.deliver(line, wrapping, !prefix);
      if (isMemStats && this.settledAt < position) this.brokenRecords++;
      return;
    }
    for (const message of messages) {
      const inner = within(wrapping, message.stamp, message.source);
      if (message.piece) this.takePiece(message.text, message.piece, inner);
      else this.takeInner(message.text, inner, ragged && endsAlike(line, message.text));
    }
  }

  private noteHeading(text: string): void {
    if (isDateHeading(text)) this.heading = { text, position: this.position };
  }

  private takePiece(
    text: string,
    piece: NonNullable<LogMessage['piece']>,
    wrapping: Wrapping,
  ): void {
    const key = `${wrapping.depth} ${wrapping.source} ${piece.channel}`;
    const line = this.pieces.get(key) ?? { text: '', wrapping };
    checkLineLength(line.text.length + text.length, this.limits);
    line.text += text;
    if (piece.partial) {
      this.pieces.set(key, line);
    } else {
      this.pieces.delete(key);
      this.takeInner(line.text, line.wrapping);
    }
  }

  private takeQuoted(line: string, start: number, wrapping: Wrapping): void {
    const text = quotedText(line, start, line[start - 2] === ',');
    const inner = within(wrapping, line.slice(0, start));
    this.takeInner(text, inner, this.ragged && !line.endsWith('"'));
  }

  private takeInner(text: string, wrapping: Wrapping, mayBeCut = false): void {
    if (wrapping.depth >= DEEPEST_WRAPPING) return;
    const clean = cleanText(text);
    const record = clean.trimEnd().includes('\n') ? this.position : wrapping.record;
    this.takeText(clean, mayBeCut, { ...wrapping, record, depth: wrapping.depth + 1 });
  }

  private deliver(line: string, wrapping: Wrapping, unprefixed: boolean): void {
    const { source } = wrapping;
    // A paste often starts just after the first line's prefix, so a nameless stream may be this one.
    const known = source ? (this.streams.get(source) ?? this.streams.get('')) : this.current;
    const prefix = known?.prefix?.of(line);
    if (known && prefix) {
      if (prefix === line) return;
      this.wrapping = within(wrapping, prefix);
      if (known.read(line.slice(prefix.length).trimStart())) return this.settle(known, source, -1);
    }
    this.wrapping = wrapping;
    if (known?.read(line))
      return this.settle(known, source, unprefixed && !prefix ? wrapping.depth : -1);

    this.noteHeading(line);
    let sign = findSign(line);
    if (sign && this.takeEmbedded(line, sign, wrapping)) return;
    for (let tries = 0; sign && tries < MOST_SIGNS_A_LINE; tries++) {
      if (this.takeFromSign(line, sign, known ?? this.openStream(source), wrapping)) return;
      sign = findSign(line, sign.end);
    }
  }

  /** Evidence in quotes, or with its line ends escaped or lost. */
  private takeEmbedded(line: string, sign: Sign, wrapping: Wrapping): boolean {
    const quote = openQuoteAt(line, sign.start);
    if (quote >= 0) {
      const { position } = this;
      this.takeQuoted(line, quote + 1, wrapping);
      if (this.settledAt > position) {
        this.quoted = {
          prefix: LearnedPrefix.from(line.slice(0, quote + 1)),
          depth: wrapping.depth,
        };
      }
      return true;
    }
    const restored = restoreLines(line);
    if (restored)
      this.takeInner(restored, within(wrapping, line.slice(0, sign.start)), this.ragged);
    return restored !== null;
  }

  private takeFromSign(
    line: string,
    sign: Sign,
    stream: ProcessOutput,
    wrapping: Wrapping,
  ): boolean {
    const before = sign.startsLine ? line.slice(0, sign.start) : '';
    this.wrapping = within(wrapping, before);
    if (!stream.readAs(sign.format, line.slice(before.length))) return false;
    if (sign.startsLine && !(sign.format.standsAlone && stream.prefix)) {
      stream.prefix = LearnedPrefix.from(before);
    }
    this.settle(stream, wrapping.source, -1);
    return true;
  }

  private settle(stream: ProcessOutput, source: string, bareDepth: number): void {
    if (source && !stream.source) {
      this.streams.delete('');
      this.streams.set((stream.source = detach(source)), stream);
    }
    this.current = stream;
    this.settledAt = this.position;
    this.bareDepth = bareDepth;
  }

  private openStream(source: string): ProcessOutput {
    const stream =
      this.streams.get(source) ?? new ProcessOutput(detach(source), (own) => this.contextFor(own));
    this.streams.set(stream.source, stream);
    this.checkCount(this.streams.size);
    return stream;
  }

  private contextFor(stream: ProcessOutput): ReadContext {
    return {
      limits: this.limits,
      warn: this.warn,
      decline: (cause) => {
        this.declined ??= cause;
        this.warn(cause);
      },
      atRaggedEnd: () => this.ragged,
      position: () => this.position,
      origin: () => this.origin(),
      noteMisplaced: (lines) => (this.misplacedLines += lines),
      emit: (snapshot, origin) =>
        this.checkCount(this.found.push({ snapshot, origin: kept(origin), stream })),
    };
  }

  private origin(): SnapshotStart {
    const { position, heading } = this;
    const { stamp, record } = this.wrapping;
    const above = position - heading.position <= HEADING_REACH ? heading.text : '';
    heading.text = '';
    return { position, record, stamp: above && !timeInStamp(stamp) ? above : stamp };
  }

  private checkCount(count: number): void {
    if (count > this.limits.snapshots) {
      throw limitError(this.limits, 'snapshots', 'The number of snapshots');
    }
  }
}

function within(outer: Wrapping, prefix: string, source = ''): Wrapping {
  if (!prefix && !source) return outer;
  return {
    source: outer.source || source,
    stamp: `${outer.stamp} ${prefix.slice(0, LONGEST_STAMP)}`,
    record: outer.record,
    depth: outer.depth,
  };
}

/** Whether a record's last field, with no closing quote, is the last word of its message. */
function endsAlike(line: string, message: string): boolean {
  return /\w$/.test(line) && line.endsWith(message.slice(message.lastIndexOf(' ') + 1));
}
