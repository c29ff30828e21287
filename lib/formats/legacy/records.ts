import { SnapshotBuilder, type NewSnapshotInfo } from '@/lib/profile/builder';
import type { Frame, SampleType, Snapshot, Traits } from '@/lib/profile/model';
import { addressFrame } from '../addresses';
import { checkDepth } from '../limits';
import { detach, type SnapshotStart, type ReadContext } from '../text/format';

export interface StackRecord {
  values: number[];
  /** The return addresses after the `@`. */
  addresses: string;
  traits?: Traits;
}

/** Markdown takes the `#` for a heading, so a copy from a rendered page lacks it. */
const SYMBOL = /^[*`]{0,3}(?:#\s*)?(0x[\da-f]{1,16})(?:\s+|$)/;
/** What closes bold text or code. */
const MARKDOWN_END = /(?<=[\da-f]) ?[*`_]{1,6}$/;

/**
 * The body that pprof's text formats share: a line of figures and addresses for each stack, then,
 * from Go, a `#` line for each frame.
 */
export class RecordList {
  readonly origin: SnapshotStart;
  private readonly builder: SnapshotBuilder;
  private readonly symbols = new Map<string, number>();
  private readonly frameIds: number[] = [];
  private open: StackRecord | null = null;
  private lastSymbol = '';

  constructor(
    private readonly context: ReadContext,
    sampleTypes: SampleType[],
  ) {
    this.origin = context.origin();
    this.builder = new SnapshotBuilder(sampleTypes);
  }

  get current(): StackRecord | null {
    return this.open;
  }

  begin(record: StackRecord): void {
    this.flush();
    this.open = record;
  }

  readSymbol(line: string): boolean {
    if (!this.open) return false;
    let id = this.symbols.get(line);
    if (id === undefined) {
      const frame = parseSymbol(line);
      if (!frame) return false;
      this.symbols.set(detach(line), (id = this.builder.frame(frame)));
    }
    checkDepth(this.frameIds.push(id), this.context.limits);
    this.lastSymbol = line;
    return true;
  }

  /** The last stack has addresses beyond its last `#` line, other than the hidden runtime.goexit. */
  endsMidStack(): boolean {
    if (!this.open || this.symbols.size === 0) return false;
    const addresses = this.open.addresses.trim().split(/\s+/);
    if (this.frameIds.length === 0) return addresses[0] !== '';
    const returnAddress = BigInt(SYMBOL.exec(this.lastSymbol)?.[1] ?? 0) + 1n;
    const index = addresses.lastIndexOf(`0x${returnAddress.toString(16)}`);
    return index >= 0 && index < addresses.length - 2;
  }

  build(info: NewSnapshotInfo): Snapshot {
    this.flush();
    return this.builder.build(info);
  }

  private flush(): void {
    const { builder, frameIds, open } = this;
    if (!open) return;
    if (frameIds.length === 0) {
      for (const [address] of open.addresses.matchAll(/0x[\da-f]{1,16}/g)) {
        checkDepth(frameIds.push(this.callBefore(address)), this.context.limits);
      }
    }
    builder.add(builder.stack(frameIds), open.values, open.traits && builder.traits(open.traits));
    frameIds.length = 0;
    this.open = null;
  }

  /** A return address points past the call, so pprof steps back by one, and so does this. */
  private callBefore(address: string): number {
    return this.builder.frame(addressFrame(BigInt.asUintN(64, BigInt(address) - 1n)));
  }
}

/** Reads `# 0x4ee630 sync.(*Cond).Wait+0xd3 /go/src/sync/cond.go:71`. */
function parseSymbol(line: string): Frame | null {
  const start = SYMBOL.exec(line);
  if (!start) return null;
  const rest = line.slice(start[0].length).replace(MARKDOWN_END, '');
  if (!rest) return line.startsWith('#') ? addressFrame(BigInt(start[1])) : null;
  // People cut the paths from what they publish.
  const nameAlone = /^(\S+)\+0x[\da-f]+$/.exec(rest)?.[1];
  if (nameAlone) return { function: detach(nameAlone), file: '', line: 0 };
  const offset = /\+0x[\da-f]+\s+/.exec(rest);
  const colon = rest.lastIndexOf(':');
  if (!offset || colon < offset.index || !/^\d{1,9}$/.test(rest.slice(colon + 1))) return null;
  if (rest.includes('\\n#') || rest.includes('#012')) return null;
  return {
    function: detach(rest.slice(0, offset.index)),
    file: detach(rest.slice(offset.index + offset[0].length, colon)),
    line: Number(rest.slice(colon + 1)),
  };
}

/** The tail of a record's line: `@` and addresses, and nothing else. */
export const ADDRESSES = String.raw`@([ \tx\da-f.…]*)[*\x60]{0,6}$`;
