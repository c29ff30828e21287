import type { SnapshotStart, ReadContext } from '../text/format';
import { timeInStamp } from '../text/stamp';
import { DumpBuilder, type PrintedGoroutine } from './dump-builder';

const DUMP_WRITER = /^runtime\/(?:debug\.Stack|pprof\.writeGoroutineStacks)$/;
const LONGEST_PAUSE_MS = 60_000;
/** A thread's scheduler stack. A crash prints one for each thread. */
const SCHEDULER_ID = 0;

/** Sorts goroutines into dumps. Nothing in Go's output marks where one ends. */
export class DumpSeries {
  private dump: DumpBuilder | null = null;
  /** A dump starts with the goroutine that is running. Only the next one shows if this did. */
  private held: PrintedGoroutine | null = null;
  private lastOrigin: SnapshotStart | null = null;

  constructor(private readonly context: ReadContext) {}

  add(goroutine: PrintedGoroutine): void {
    const { id } = goroutine;
    const running = goroutine.status.traits.state === 'running';
    const repeated = id !== SCHEDULER_ID && (this.dump?.ids.has(id) || this.held?.id === id);
    if (repeated && goroutine.herald === 'reprint') return;
    const opens = goroutine.herald === 'certain' || (running && this.opensDump(goroutine));
    if (opens || repeated) {
      if (opens || running || this.held?.id === id) this.release();
      this.emit();
    }
    this.release();
    this.lastOrigin = goroutine.origin;
    if (running && this.dump) this.held = goroutine;
    else (this.dump ??= new DumpBuilder(goroutine)).add(goroutine);
  }

  end(): void {
    this.release();
    this.emit();
  }

  private opensDump({ herald, frames, origin }: PrintedGoroutine): boolean {
    if (herald === 'reprint' || frames.length === 0 || !this.lastOrigin) return false;
    if (herald || DUMP_WRITER.test(frames[0].function)) return true;
    if (origin.record !== this.lastOrigin.record) return true;
    const [before, now] = [timeInStamp(this.lastOrigin.stamp), timeInStamp(origin.stamp)];
    return before !== null && now?.since === before.since && now.ms - before.ms >= LONGEST_PAUSE_MS;
  }

  private release(): void {
    if (this.held) (this.dump ??= new DumpBuilder(this.held)).add(this.held);
    this.held = null;
  }

  private emit(): void {
    this.dump?.emit(this.context);
    this.dump = null;
  }
}
