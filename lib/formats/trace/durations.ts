/** Neighbouring buckets are 9% apart, so a bucket's middle is within 5% of all that it holds. */
const BUCKETS_PER_DOUBLING = 8;
const BUCKETS_PER_E = BUCKETS_PER_DOUBLING / Math.LN2;
const SHORTEST_MS = 1e-4;

function bucketOf(ms: number): number {
  return ms > SHORTEST_MS ? Math.floor(Math.log(ms / SHORTEST_MS) * BUCKETS_PER_E) : 0;
}

/** A histogram, so that millions of durations take the room of a few. */
export class Durations {
  count = 0;
  longestMs = 0;
  /** Empty buckets are holes. */
  private readonly buckets: number[] = [];

  add(ms: number): void {
    const bucket = bucketOf(ms);
    this.buckets[bucket] = (this.buckets[bucket] ?? 0) + 1;
    this.count++;
    if (ms > this.longestMs) this.longestMs = ms;
  }

  /** It may count some that are up to a bucket shorter. */
  countFrom(ms: number): number {
    return this.buckets.slice(bucketOf(ms)).reduce((sum, count) => sum + count, 0);
  }

  quantile(share: number): number {
    let left = share * this.count;
    for (const [bucket, count = 0] of this.buckets.entries()) {
      if ((left -= count) > 0) continue;
      return Math.min(this.longestMs, SHORTEST_MS * 2 ** ((bucket + 0.5) / BUCKETS_PER_DOUBLING));
    }
    return this.longestMs;
  }
}
