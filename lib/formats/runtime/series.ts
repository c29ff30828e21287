import type { Snapshot } from '@/lib/profile/model';
import { kept, type SnapshotStart, type ReadContext } from '../text/format';

/** A busy service logs many times a second, which is far more than a trend needs. */
const MOST_READINGS = 10_000;

/** Collects one process's readings, thinned evenly where there are too many. Both ends are kept. */
export class ThinnedSeries {
  private readings: [Snapshot, SnapshotStart][] = [];
  private newest: [Snapshot, SnapshotStart] | null = null;
  private seen = 0;
  private stride = 1;

  constructor(
    private readonly context: ReadContext,
    /** What the readings are called. */
    private readonly nouns: string,
  ) {}

  add(snapshot: Snapshot, origin: SnapshotStart): void {
    this.newest = [snapshot, kept(origin)];
    if (this.seen++ % this.stride === 0) this.readings.push(this.newest);
    if (this.readings.length > MOST_READINGS) {
      this.readings = this.readings.filter((_, i) => i % 2 === 0);
      this.stride *= 2;
    }
  }

  end(source?: string): void {
    const { context, readings, newest, stride } = this;
    if (newest && readings.at(-1) !== newest) readings.push(newest);
    for (const [snapshot, origin] of readings)
      context.emit(source ? { ...snapshot, source } : snapshot, origin);
    if (stride > 1)
      context.warn(`The log has ${this.seen} ${this.nouns}. One in ${stride} was kept.`);
  }
}
