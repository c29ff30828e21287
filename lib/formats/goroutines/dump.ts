import type { Frame } from '@/lib/profile/model';
import { addressFrame } from '../addresses';
import { checkDepth } from '../limits';
import { detach, type LinePrefix, type LineReader } from '../text/format';
import type { ReadContext, TextFormat } from '../text/format';
import { CallSites, CREATED_BY, profileName, type Trail } from './call-sites';
import type { PrintedGoroutine } from './dump-builder';
import { HEADLESS_ANCHOR, HeadlessStacks } from './headless';
import { Heralds } from './heralds';
import { KnownStacks } from './known-stacks';
import {
  digitsAt,
  GOLEAK_HEADER,
  HEADER,
  HEADER_AT,
  isCall,
  isFunctionName,
  parseLocation,
} from './lines';
import { rejoining } from './rejoin';
import { DumpSeries } from './series';
import { Statuses, type TrailedStatus } from './statuses';
import { textWindow } from './text-window';

/** Tracebacks: `debug=2`, panics, SIGQUIT, test time-outs and goleak failures. */
export const goroutineDump: TextFormat = {
  anchor: new RegExp(
    String.raw`goroutine \d{1,20} (?:\[|gp=)|Goroutine \d{1,20} in state |${HEADLESS_ANCHOR.source}`,
  ),
  mention: /\.go:\d{1,9} \+0x|runtime stack:$/,
  open: (context) => rejoining(new DumpReader(context), context),
};

const CLOSING_PARENTHESIS = 41;
const IN_GOROUTINE = ' in goroutine ';
const OTHER_STACK = /^\[originating from goroutine \d+\]:|runtime stack:$|^WARNING: DATA RACE/;
const NATIVE_PLACE = /^(?:non-Go function at |(.{1,4096}):(\d{1,9}) )?pc=(0x[\da-f]{1,16})$/;

class DumpReader implements LineReader {
  private readonly series: DumpSeries;
  private readonly sites = new CallSites();
  private readonly stacks: KnownStacks;
  private readonly heralds = new Heralds();
  private readonly statuses = new Statuses();
  /** Null from the first header on. Stacks before that are the remains of a dump that was cut. */
  private headless: HeadlessStacks | null;
  private goroutine: PrintedGoroutine | null = null;
  private trail: Trail = { follower: null };
  /** A function whose location has not come yet. */
  private name: string | null = null;
  private nameIsCreator = false;
  /** Inside a stack that is no goroutine's own, such as an ancestor's. */
  private skipping = false;
  private fromGoleak = false;
  /** The last line that was no part of a Go stack. It may name a C function. */
  private other = { line: '', position: 0 };
  private sawCreator = false;
  private strayLines = 0;
  private cutShort = false;

  constructor(private readonly context: ReadContext) {
    this.series = new DumpSeries(context);
    this.stacks = new KnownStacks(this.sites, context.limits.stackDepth);
    this.headless = new HeadlessStacks(context);
  }

  read(line: string): boolean {
    if (this.headless && !this.skipping && this.headless.read(line)) {
      if (line.includes(' +0x')) this.strayLines++;
      return true;
    }
    if (line.charCodeAt(line.length - 1) === CLOSING_PARENTHESIS && this.readCall(line))
      return true;
    if (this.name !== null && this.readLocation(this.name, line)) return true;
    if (line.startsWith(CREATED_BY)) return this.readCreator(line);
    const header = HEADER.exec(line);
    if (header && this.readHeader(header[1], line.slice(header[0].length))) return true;
    return line !== '' && this.readRareLine(line);
  }

  canSkim(): boolean {
    return this.goroutine === null && this.name === null && !this.headless;
  }

  skim(text: string, start: number, prefix: LinePrefix | null): number {
    textWindow.clear();
    for (let at = start; ;) {
      const next = this.skimGoroutine(text, at, prefix);
      if (next === at) return at;
      at = next;
    }
  }

  /** Leaves a running goroutine to `read`: it may start a dump, whose place must be known. */
  private skimGoroutine(text: string, start: number, prefix: LinePrefix | null): number {
    let lineAt = start;
    let headerAt = prefix ? prefix.skip(text, lineAt) : lineAt;
    if (headerAt >= 0 && text.startsWith('\n', headerAt)) {
      lineAt = headerAt + 1;
      headerAt = prefix ? prefix.skip(text, lineAt) : lineAt;
    }
    HEADER_AT.lastIndex = headerAt;
    if (headerAt < 0 || !HEADER_AT.test(text)) return start;
    const statusAt = HEADER_AT.lastIndex;
    const end = text.indexOf('\n', statusAt);
    const status = end < 0 ? null : this.statuses.read(text.slice(statusAt, end));
    if (!status || status.traits.state === 'running') return start;
    const stack = this.stacks.at(text, end + 1, prefix);
    if (!stack) return start;
    prefix?.enter(text.slice(lineAt, headerAt));
    status.trail.follower ??= stack.first;
    this.skipping = this.fromGoleak = false;
    this.sawCreator = true;
    this.series.add({
      id: digitsAt(text, headerAt + 'goroutine '.length),
      parentId: this.stacks.parentId,
      status,
      frames: stack.frames,
      sharesFrames: stack.isShared,
      creator: stack.creator,
      origin: this.context.origin(),
      herald: this.heralds.take(status.traits.state),
    });
    return this.stacks.end;
  }

  end(): void {
    const last = this.goroutine;
    if (last && this.sawCreator && needsCreator(last)) this.cutShort = true;
    if (this.name !== null) this.cutShort = true;
    this.finish();
    this.series.end();
    this.strayLines -= this.headless?.emit() ?? 0;
    if (this.cutShort) {
      this.context.warn(
        'The goroutine dump is cut short. Its last stack is incomplete, and goroutines may be missing.',
      );
    }
    if (this.strayLines > 0) {
      this.context.noteMisplaced(this.strayLines);
      this.context.warn(
        `Part of the goroutine dump is missing or garbled: ${this.strayLines} of its stack lines could not be matched to a goroutine. Counts may be too low.`,
      );
    }
  }

  private readHeader(id: string, statusText: string): boolean {
    const status = this.statuses.read(statusText);
    if (status) this.begin(Number(id), status);
    return status !== null;
  }

  private begin(id: number, status: TrailedStatus): void {
    const open = this.goroutine;
    this.headless = null;
    if (open?.id === id && this.awaitsOwnHeader()) {
      open.status = status;
    } else {
      this.finish();
      const origin = this.context.origin();
      this.goroutine = {
        id,
        parentId: 0,
        status,
        frames: [],
        sharesFrames: false,
        creator: null,
        origin,
        herald: this.heralds.take(status.traits.state),
      };
    }
    this.trail = status.trail;
    this.skipping = this.fromGoleak = false;
  }

  private readCall(line: string): boolean {
    if (this.goroutine === null) return false;
    const open = line.lastIndexOf('(');
    const name = line.slice(0, open);
    if (!this.expects(name) && !isCall(line, open)) return false;
    if (this.name !== null) this.placeWithoutLocation(this.name);
    if (this.goroutine) this.name = name;
    return true;
  }

  private readCreator(line: string): boolean {
    if (this.goroutine === null) return false;
    const split = line.indexOf(IN_GOROUTINE);
    const name = line.slice(CREATED_BY.length, split < 0 ? line.length : split);
    const parentId = split < 0 ? 0 : Number(line.slice(split + IN_GOROUTINE.length));
    if (!Number.isInteger(parentId)) return false;
    if (!this.expects(name) && !isFunctionName(name)) return false;
    if (this.name !== null) this.placeWithoutLocation(this.name);
    // A creator with no location has just ended the goroutine.
    if (!this.goroutine) return true;
    this.goroutine.parentId = parentId;
    this.name = name;
    this.nameIsCreator = this.sawCreator = true;
    return true;
  }

  private expects(name: string): boolean {
    return this.trail.follower?.name === name;
  }

  private readLocation(name: string, line: string): boolean {
    const site = this.sites.after(this.trail, name, line, this.nameIsCreator);
    if (site === null) return false;
    this.trail = site;
    if (this.context.atRaggedEnd() && !site.hasOffset && this.nameIsCreator) this.cutShort = true;
    this.place(site.frame);
    return true;
  }

  private placeWithoutLocation(name: string): void {
    if (!this.cutShort) this.strayLines++;
    this.place({ function: profileName(detach(name)), file: '', line: 0 });
  }

  private place(frame: Frame): void {
    const { goroutine, nameIsCreator } = this;
    this.name = null;
    this.nameIsCreator = false;
    if (goroutine === null) return;
    if (nameIsCreator) {
      goroutine.creator = frame;
      this.finish();
    } else {
      checkDepth(goroutine.frames.push(frame), this.context.limits);
    }
  }

  private finish(): void {
    if (this.name !== null) this.placeWithoutLocation(this.name);
    if (this.goroutine) this.series.add(this.goroutine);
    this.goroutine = null;
  }

  private readRareLine(line: string): boolean {
    const goleak = GOLEAK_HEADER.exec(line);
    if (goleak && !/\\n|#012/.test(line) && this.readHeader(goleak[1], `${goleak[2]}]:`)) {
      this.goroutine!.isFromGoleak = true;
      return (this.fromGoleak = true);
    }
    if (this.goroutine && this.readNativeFrame(line)) return true;
    if (OTHER_STACK.test(line)) {
      this.finish();
      this.skipping = true;
      return true;
    }
    if (line.includes(' +0x') && parseLocation(line)) {
      if (!this.skipping) this.strayLines++;
      return true;
    }
    this.noteOtherLine(line);
    return false;
  }

  /** A cgo traceback prints a bare name, then a place that ends in `pc=`. */
  private readNativeFrame(line: string): boolean {
    const place = NATIVE_PLACE.exec(line);
    if (!place || this.name !== null || line.includes(' sp=')) return false;
    const name = this.other.line;
    const named = name !== '' && !`${name}${line}`.includes('non-Go function');
    this.place(
      named
        ? { function: detach(name), file: detach(place[1] ?? ''), line: Number(place[2] ?? 0) }
        : addressFrame(BigInt(place[3])),
    );
    this.other.line = '';
    return true;
  }

  private noteOtherLine(line: string): void {
    const position = this.context.position();
    if (position !== this.other.position) this.other = { line, position };
    // A header that could not be read still ends the goroutine before it.
    if (/goroutine \d+ gp=|^goroutine \d+ \[/.test(line) && !this.awaitsOwnHeader()) this.finish();
    if (this.context.atRaggedEnd() && 'goroutine '.startsWith(line.slice(0, 10)))
      this.cutShort = true;
    this.heralds.note(line);
  }

  /** Older versions of goleak print both their own header and the runtime's. */
  private awaitsOwnHeader(): boolean {
    return this.fromGoleak && this.goroutine?.frames.length === 0 && this.name === null;
  }
}

/** Only the main goroutine, the runtime's own and callbacks from C have no creator. */
function needsCreator({ id, frames, status }: PrintedGoroutine): boolean {
  if (id <= 1 || status.traits.lockedToThread) return false;
  return !frames.at(-1)?.function.startsWith('runtime.');
}
