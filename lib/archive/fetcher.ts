import pLimit from 'p-limit';
import type { App } from '@/lib/platform/app';
import type { FetchPlan, SegmentFetch } from '@/lib/store/archive/plan';
import { isUserError } from '@/lib/util/errors';
import type { Bucket } from './bucket';
import { segmentKey } from './keys';
import type { ResolvedRead } from './plan-read';

/** Enough to hide a far bucket's latency. It also bounds the objects in memory. */
export const REQUESTS_AT_ONCE = 8;

/** Carries out plans: it downloads on the request thread, and restores in tasks. */
export class Fetcher {
  private readonly limit = pLimit(REQUESTS_AT_ONCE);
  /** A page's requests need the same segments at the same time, and share the work. */
  private readonly underWay = new Map<string, Promise<void>>();

  constructor(
    private readonly app: App,
    private readonly bucket: Bucket,
  ) {}

  /** Returns the plan that it has met. Segments last used before `startedAt` may go to make room. */
  async fetch(read: ResolvedRead, startedAt: number): Promise<FetchPlan> {
    for (;;) {
      const plan = await this.app.run('planRead', read);
      if (plan.fetches.length === 0) return plan;
      const others = plan.fetches.flatMap(({ id }) => this.underWay.get(id) ?? []);
      if (others.length > 0) {
        await Promise.all(others);
        continue;
      }
      const { work, lost } = this.start(plan, startedAt);
      await work;
      // Without the objects that turned out to be gone, the plan is another, and says so.
      if (lost.length === 0) return plan;
    }
  }

  private start(plan: FetchPlan, startedAt: number): { work: Promise<void>; lost: string[] } {
    const lost: string[] = [];
    const work = this.restoreAll(plan, startedAt, lost).finally(() => {
      for (const { id } of plan.fetches) this.underWay.delete(id);
    });
    for (const { id } of plan.fetches) this.underWay.set(id, work);
    return { work, lost };
  }

  private async restoreAll(plan: FetchPlan, startedAt: number, lost: string[]): Promise<void> {
    const { app } = this;
    const keptBytes = app.config.settings.LEAKSCOPE_ARCHIVE_CACHE_BYTES - plan.bytes;
    await app.run('releaseHeld', { idleSince: startedAt, keptBytes });
    const failures: unknown[] = [];
    // Oldest first, as they once arrived: the dictionary's order decides how averages are rounded.
    let earlier: Promise<unknown> = Promise.resolve();
    for (const fetch of plan.fetches.toSorted((a, b) => a.firstAt - b.firstAt)) {
      const turn = earlier;
      earlier = this.limit(async () => {
        if (failures.length === 0) {
          await this.restore(fetch, turn, lost).catch((error: unknown) => failures.push(error));
        }
        await turn;
      });
    }
    await earlier;
    if (lost.length > 0) {
      app.log.warn({ segments: lost }, 'Archived objects are no longer in the bucket');
      await app.run('markLost', lost);
    }
    if (failures.length === 0) return;
    if (isUserError(failures[0])) app.log.warn(failures[0].message);
    throw failures[0];
  }

  private async restore(
    fetch: SegmentFetch,
    turn: Promise<unknown>,
    lost: string[],
  ): Promise<void> {
    const key = segmentKey(fetch);
    const bytes = await this.bucket.get({ key, size: fetch.size });
    if (!bytes) return void lost.push(fetch.id);
    await turn;
    await this.app.run('restoreSegment', { fetch, name: this.bucket.addressOf(key), bytes });
  }
}
