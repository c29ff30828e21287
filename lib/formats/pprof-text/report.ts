import {
  kept,
  type LineReader,
  type SnapshotStart,
  type ReadContext,
  type TextFormat,
} from '../text/format';
import { agree, AMOUNT, parseAmount, type Amount, type PprofUnit } from './amount';
import { snapshotOf, type PastedProfile } from './capture';
import { headingField, typeInCommand, type Heading } from './heading';
import { ListReader, ROUTINE } from './list';
import type { PprofListing, ListingReader } from './listing';
import { COLUMN_NAMES, ROW_START, startsTable, SUMMARIES, TableReader } from './table';
import { SEPARATOR, TracesReader } from './traces';

const COMMAND = /^(?:go tool pprof|pprof(?= -)|jeprof)(\s[^\\]{0,2048})$/;
const PROMPT = /^(?:\(pprof\)\s{0,64}){1,64}/;
/** The Perl pprof of Go 1.3, jeprof and gperftools put a space before the unit, and none in the rows. */
const TOTAL = new RegExp(String.raw`^Total: (${AMOUNT})(?: (B|MB|objects|samples))?$`);
const USUAL_TYPE = /space$|objects$|^(?:goroutine|cpu|samples|delay|contentions|threadcreate)/;
const GO_NAME = /^[\w./-]+\.[\w(]/;

/** What `go tool pprof` prints for `top`, `peek`, `tree`, `list` and `traces`, with its prompts. */
export const pprofReport: TextFormat = {
  anchor: new RegExp(
    [
      String.raw`go tool pprof |\(pprof\) |(?:File|Build ID|Type): \S|Time: [A-Z\d]|Total: \d|Active filters:`,
      String.raw`Showing (?:nodes accounting|top \d)|Dropped \d{1,9} node|ROUTINE ====|(?<!-)-{11,80}\+-{13}`,
      COLUMN_NAMES,
      String.raw`(?<![\w.])(?:${ROW_START}|${SUMMARIES[1].replace(/(?<!\\)\((?!\?)/g, '(?:')})`,
    ].join('|'),
  ),
  standsAlone: true,
  open: (context) => new ReportReader(context),
};

class ReportReader implements LineReader {
  private readonly captures: PastedProfile[] = [];
  private readonly byTime = new Map<string, PastedProfile>();
  private heading: Heading = {};
  /** The capture that the heading has already been used for. */
  private headed: PastedProfile | null = null;
  private command: { type?: string; isDifference?: boolean } = {};
  private origin: SnapshotStart | null = null;
  private total: { amount: Amount; impliedUnit?: string } | null = null;
  private isFiltered = false;
  private listing: ListingReader | null = null;

  constructor(private readonly context: ReadContext) {}

  read(whole: string): boolean {
    if (this.listing?.read(whole)) return true;
    const line = whole.replace(PROMPT, '');
    if (line === whole) return this.readHeading(line) || this.startListing(line);
    if (line.includes('\\n') || line.includes('#012')) return false;
    this.endListing();
    // With commands piped in, the output follows the prompt on its line.
    if (this.readHeading(line) || this.startListing(line)) return true;
    const type =
      !line.includes(' ') || line.startsWith('sample_index')
        ? typeInCommand(line, this.heading.type)
        : undefined;
    if (type) this.heading = { ...this.heading, type };
    return true;
  }

  private readHeading(line: string): boolean {
    const field = headingField(line);
    const command = COMMAND.exec(line)?.[1];
    const total = TOTAL.exec(line);
    if (!field && !command && !total && line !== 'Active filters:') return false;
    this.endListing();
    if (command || (field && (this.headed || Object.keys(field)[0] in this.heading))) {
      this.heading = {};
      this.origin = null;
      if (this.headed) this.command = {};
      this.headed = null;
    }
    this.origin ??= kept(this.context.origin());
    if (field) this.heading = { ...this.heading, ...field };
    else if (command)
      this.command = {
        type: typeInCommand(command),
        isDifference: /\s--?(?:diff_)?base\b/.test(command),
      };
    else if (!total) this.isFiltered = true;
    this.total = total && { amount: parseAmount(total[1], total[2]), impliedUnit: total[2] };
    return true;
  }

  private startListing(line: string): boolean {
    const total = this.listing ? null : this.total;
    let next: ListingReader;
    if (SEPARATOR.test(line)) next = new TracesReader(this.context.limits);
    else if (ROUTINE.test(line)) next = new ListReader(total?.amount);
    else if (startsTable(line)) next = new TableReader(total?.amount, total?.impliedUnit);
    else return false;
    if (!next.read(line)) return false;
    this.endListing();
    this.origin ??= kept(this.context.origin());
    this.listing = next;
    return true;
  }

  private endListing(): void {
    const { origin, total, isFiltered } = this;
    const listing = this.listing?.end();
    if (!listing || !origin) return;
    this.listing = this.total = this.origin = null;
    this.isFiltered = false;
    const rows = [...listing.rows, ...listing.cumulative];
    if (rows.length === 0)
      return this.context.decline('This report of "go tool pprof" has no rows. Paste them too.');
    if (isFiltered) {
      this.context.warn(
        'The listing was made with filters, so its rows may show only a part of what they hold.',
      );
      listing.mostPerRow = undefined;
    }
    const units = new Set([listing.total, ...rows].flatMap((amount) => amount?.unit ?? []));
    if (units.size > 1)
      return this.context.decline(
        'This resembles a report of "go tool pprof", but its values are in incompatible units.',
      );
    const [unit = 'count'] = units;
    const isNative =
      total?.impliedUnit !== undefined &&
      unit === 'bytes' &&
      !rows.some(({ frames }) => GO_NAME.test(frames[0].function));
    this.file(listing, unit, origin, isNative);
  }

  private file(
    listing: PprofListing,
    unit: PprofUnit,
    origin: SnapshotStart,
    isNative: boolean,
  ): void {
    const { time, program, buildId } = this.heading;
    // An issue form's "Type: bug" stands alone, and pprof's own line seldom does.
    const isPprofs = !!(time ?? program ?? buildId) || USUAL_TYPE.test(this.heading.type ?? '');
    const stated = (isPprofs ? this.heading.type : undefined) ?? this.command.type;
    const type = stated && fitsUnit(stated, unit) ? stated : this.guessType(listing, unit);
    if (!type) return;
    const key = time && `${time} ${program} ${buildId}`;
    let capture =
      this.headed ?? (key ? this.byTime.get(key) : undefined) ?? this.continued(listing, type);
    if (capture && !belongsTo(capture, listing, type, origin)) {
      // A listing of another profile, pasted without a heading of its own.
      if (this.headed) {
        this.heading = { type: this.heading.type };
        this.command = { type: this.command.type };
      }
      capture = undefined;
    }
    if (!capture) {
      this.captures.push((capture = { heading: this.heading, origin, columns: [], isNative }));
      if (key && this.heading.time) this.byTime.set(key, capture);
    }
    this.headed = capture;
    let column = capture.columns.find((each) => each.type === type);
    if (!column) capture.columns.push((column = { type, unit, listings: [], isDifference: false }));
    column.listings.push(listing);
    column.isDifference ||=
      !!this.command.isDifference ||
      (!!this.heading.durationMs && /^(?:inuse|alloc)_/.test(type)) ||
      [...listing.rows, ...listing.cumulative].some(({ value }) => value < 0);
  }

  /** `pprof -list` prints no heading, so only its total ties it to the listing before it. */
  private continued({ view, total }: PprofListing, type: string): PastedProfile | undefined {
    const last = this.captures.at(-1);
    const before = last?.columns.find((each) => each.type === type)?.listings;
    const isNewView = before?.every((each) => each.view !== view || view === 'list');
    return !this.heading.time && total && isNewView ? last : undefined;
  }

  private guessType({ rows, total }: PprofListing, unit: PprofUnit): string | undefined {
    const same = this.captures
      .at(-1)
      ?.columns.find((column) =>
        column.listings.some(
          (each) => total && each.total && column.unit === unit && agree(each.total, total),
        ),
      );
    if (same) return same.type;
    if (unit === 'count' && rows.some(({ frames }) => frames[0].function === 'runtime.gopark'))
      return 'goroutine';
    if (unit === 'count') {
      this.context.decline(
        'This report of "go tool pprof" does not say what it counts. Paste it with its "Type:" line.',
      );
      return undefined;
    }
    const [type, other] =
      unit === 'bytes'
        ? ['inuse_space', 'alloc_space, which includes freed memory']
        : ['cpu', 'a delay'];
    this.context.warn(
      `The listing has no "Type:" line. It was read as ${type}, but it may be ${other}.`,
    );
    return type;
  }

  end(): void {
    this.endListing();
    for (const capture of this.captures) {
      const snapshot = snapshotOf(capture, this.context.warn);
      if (snapshot) this.context.emit(snapshot, capture.origin);
      else
        this.context.decline(
          'Every row of this report of "go tool pprof" has a flat value of 0, so it shows only callers. Paste the output of "top" without -cum.',
        );
    }
  }
}

function fitsUnit(type: string, unit: PprofUnit): boolean {
  if (type.endsWith('space')) return unit === 'bytes';
  if (type === 'cpu' || type === 'delay') return unit === 'nanoseconds';
  return unit === 'count' || !/objects$|^goroutine|^contentions$/.test(type);
}

/** Two listings of one type show one profile if their totals agree, unless they are dated apart. */
function belongsTo(
  capture: PastedProfile,
  listing: PprofListing,
  type: string,
  origin: SnapshotStart,
): boolean {
  const others = capture.columns.find((each) => each.type === type)?.listings ?? [];
  const isRepeat = others.some(({ view }) => view === listing.view);
  if (
    isRepeat &&
    listing.view === 'top' &&
    !capture.heading.time &&
    origin.stamp !== capture.origin.stamp
  )
    return false;
  if (isRepeat && !listing.total) return false;
  return others.every(({ total }) => !total || !listing.total || agree(total, listing.total));
}
