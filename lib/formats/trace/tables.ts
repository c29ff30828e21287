import type { StackInterner } from '@/lib/profile/intern';
import { asBuffer } from '../bytes';
import type { EventBatch, Generation } from './generations';
import { TraceCursor, Damage, Wire, type TraceBytes } from './wire';

/** The id of the empty stack, in a trace's tables and in the reader's own. */
export const NO_STACK = 0;
/** Go's clocks tick between some thousand and some billion times a second. */
const TICKS_A_SECOND = { least: 1e3, most: 1e12 };
const LAST_DATE_MS = Date.UTC(9999, 0);

/** One generation's strings, stacks and clock. */
export class Tables {
  msPerTick = 0;
  /** A moment by both clocks. Go writes one from 1.25 on. */
  wallClock?: { ticks: number; epochMs: number };
  private readonly strings = new Map([[0, '']]);
  /** Where each stack's depth and frames begin. Most stacks are never asked for. */
  private readonly rawStacks = new Map<number, Uint8Array>();
  /** The runtime numbers its stacks from 1, so an array serves, and is faster than a map. */
  private readonly stackIds: number[] = [NO_STACK];

  /** `interner` lasts through all generations. Its first stack must be the empty one. */
  constructor(
    trace: TraceBytes,
    { strings, stacks, clock }: Generation,
    private readonly interner: StackInterner,
  ) {
    const open = ({ offset, length }: EventBatch): TraceCursor =>
      new TraceCursor(trace.read(offset, length));
    if (!clock) throw new Damage('a generation has no clock');
    this.readClock(open(clock), clock.time);
    for (const batch of strings) this.readStrings(open(batch));
    for (const batch of stacks) this.indexStacks(open(batch));
  }

  string(id: number): string {
    const text = this.strings.get(id);
    if (text === undefined) throw new Damage('a string is missing');
    return text;
  }

  /** From this generation's id for a stack to the lasting one. */
  stack(id: number): number {
    return this.stackIds[id] ?? this.decodeStack(id);
  }

  private readClock(cursor: TraceCursor, batchTime: number): void {
    while (!cursor.isDone) {
      const type = cursor.byte();
      if (type === Wire.frequency) {
        const frequency = cursor.number();
        const { least, most } = TICKS_A_SECOND;
        if (frequency >= least && frequency <= most) this.msPerTick = 1000 / frequency;
      } else if (type === Wire.clockSnapshot) {
        const [delta, , seconds, nanoseconds] = [0, 0, 0, 0].map(() => cursor.number());
        const epochMs = seconds * 1000 + nanoseconds / 1e6;
        if (epochMs < LAST_DATE_MS) this.wallClock = { ticks: batchTime + delta, epochMs };
      } else if (type !== Wire.sync) {
        throw new Damage('its clock cannot be read');
      }
    }
    if (this.msPerTick === 0) throw new Damage('its clock has no speed');
  }

  private readStrings(cursor: TraceCursor): void {
    const bytes = asBuffer(cursor.bytes);
    for (cursor.expect(Wire.strings); !cursor.isDone;) {
      cursor.expect(Wire.string);
      const [id, length] = [cursor.number(), cursor.number()];
      if (cursor.at + length > bytes.length) throw new Damage('a string runs past its batch');
      this.strings.set(id, bytes.toString('utf8', cursor.at, (cursor.at += length)));
    }
  }

  /** A frame is an address, a function's name, a file's name and a line. */
  private indexStacks(cursor: TraceCursor): void {
    for (cursor.expect(Wire.stacks); !cursor.isDone;) {
      cursor.expect(Wire.stack);
      this.rawStacks.set(cursor.number(), cursor.bytes.subarray(cursor.at));
      for (let depth = cursor.number(); depth > 0; depth--) {
        cursor.number();
        this.string(cursor.number());
        this.string(cursor.number());
        cursor.number();
      }
    }
  }

  private decodeStack(id: number): number {
    const bytes = this.rawStacks.get(id);
    if (!bytes) throw new Damage('a stack is missing');
    const cursor = new TraceCursor(bytes);
    const frames: number[] = [];
    for (let depth = cursor.number(); depth > 0; depth--) {
      cursor.number();
      const [name, file] = [this.string(cursor.number()), this.string(cursor.number())];
      const line = cursor.number();
      // The runtime writes a frame with no name for an address that it cannot place.
      if (name) frames.push(this.interner.frames.id({ function: name, file, line }));
    }
    const lasting = this.interner.sequences.id(frames);
    this.stackIds[id] = lasting;
    return lasting;
  }
}
