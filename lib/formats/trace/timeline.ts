import type { TraceSummary } from '@/lib/trace/schema';
import type { SiteTally } from './census';

/** When there are this many samples, every other one goes, so any length of trace fits. */
const MOST_SAMPLES = 256;
const FIRST_STEP_MS = 1 / 64;
const MOST_COLLECTIONS = 400;

export interface TraceSample {
  atMs: number;
  /** Started less ended, for each site that was known by then. */
  gains: Int32Array;
  /** NaN until the trace has told them. `low` and `high` are since the sample before. */
  heap: { bytes: number; low: number; high: number; goal: number };
}

/** Samples the sites and the heap at even steps. */
export class TraceTimeline {
  samples: TraceSample[] = [];
  /** When the next sample is due. */
  dueMs = 0;
  readonly collections: TraceSummary['collections'] = { count: 0, listed: [] };
  private stepMs = FIRST_STEP_MS;
  private readonly heap = { bytes: NaN, low: NaN, high: NaN, goal: NaN };
  private collectionStartMs: number | undefined;
  private collectionStride = 1;

  constructor(private readonly sites: readonly SiteTally[]) {}

  /** Takes the samples that are due before an event at this time. */
  advanceTo(nowMs: number): void {
    while (this.dueMs <= nowMs) {
      this.sample(this.dueMs);
      if (this.samples.length > MOST_SAMPLES) this.halve();
      this.dueMs = this.samples.length * this.stepMs;
    }
  }

  finish(nowMs: number): void {
    this.sample(nowMs);
    this.endCollection(nowMs);
  }

  setHeap(bytes: number): void {
    const { heap } = this;
    heap.bytes = bytes;
    if (!(heap.low <= bytes)) heap.low = bytes;
    if (!(heap.high >= bytes)) heap.high = bytes;
  }

  /** The runtime writes 0 while the collector is off. */
  setGoal(bytes: number): void {
    this.heap.goal = bytes || NaN;
  }

  /** A generation repeats that a collection is under way. */
  beginCollection(nowMs: number): void {
    this.collectionStartMs ??= nowMs;
  }

  endCollection(endMs: number): void {
    const { collections, collectionStartMs: startMs } = this;
    if (startMs === undefined) return;
    this.collectionStartMs = undefined;
    if (collections.count++ % this.collectionStride !== 0) return;
    if (collections.listed.push({ startMs, endMs }) <= MOST_COLLECTIONS) return;
    collections.listed = collections.listed.filter((_, i) => i % 2 === 0);
    this.collectionStride *= 2;
  }

  private sample(atMs: number): void {
    const { heap, sites } = this;
    const gains = new Int32Array(sites.length);
    for (let i = 0; i < sites.length; i++) gains[i] = sites[i].started - sites[i].ended;
    this.samples.push({ atMs, gains, heap: { ...heap } });
    heap.low = heap.high = heap.bytes;
  }

  private halve(): void {
    for (let i = 2; i < this.samples.length; i += 2) {
      const [dropped, kept] = [this.samples[i - 1].heap, this.samples[i].heap];
      if (dropped.low < kept.low) kept.low = dropped.low;
      if (dropped.high > kept.high) kept.high = dropped.high;
    }
    this.samples = this.samples.filter((_, i) => i % 2 === 0);
    this.stepMs *= 2;
  }
}
