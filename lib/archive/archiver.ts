import { retentionPauseMs, runRetention } from '@/lib/collect/retention-job';
import { SPARED_BY_CAP_MS } from '@/lib/collect/retention';
import type { App } from '@/lib/platform/app';
import { asUserError } from '@/lib/platform/failures';
import { periodStart } from '@/lib/profile/series/timeline';
import { readState, writeState } from '@/lib/store/segments/state';
import { SEGMENT_PERIOD_MS } from '@/lib/store/snapshots/snapshot-id';
import { sumOf } from '@/lib/util/collections';
import { DAY } from '@/lib/util/units';
import { attachBucket } from './attach';
import type { Bucket } from './bucket';
import { writeRecords, type CurrentRecords } from './records';
import { writeDue } from './write';

/** A period is written this long after its end, when its last polls and pushes are in. */
const SETTLING_MS = 10 * 60_000;

/** A backlog is worked off in stints, between which retention and the status get their turn. */
const STINT_MS = 2 * 60_000;

/** The work of the replica that holds the lease. */
export class Archiver {
  private readonly currentRecords: CurrentRecords = new Map();
  private readonly keptMs: number;
  private listAt = 0;
  private retainAt = 0;

  constructor(
    private readonly app: App,
    private readonly bucket: Bucket,
  ) {
    this.keptMs = app.config.settings.LEAKSCOPE_RETENTION_DAYS * DAY;
  }

  async turn(mustStop: () => boolean = () => false): Promise<void> {
    const { app, bucket } = this;
    const stint = (): (() => boolean) => {
      const endsAt = Date.now() + STINT_MS;
      return () => mustStop() || Date.now() > endsAt;
    };
    const now = Date.now();
    const due = Math.max(periodStart(now - SETTLING_MS, SEGMENT_PERIOD_MS), now - this.keptMs);
    let failure = await this.attempt(async () => {
      await bucket.probe();
      await writeDue(app, bucket, due, stint());
    });
    // A bucket that can only be read is still attached.
    const listingFailure = await this.attempt(() => this.list(stint()));
    failure ??= listingFailure ?? (await this.attempt(() => this.writeRecords()));
    if (mustStop()) return;
    await this.report(failure, due);

    if (now < this.retainAt) return;
    this.retainAt = now + retentionPauseMs(app);
    await runRetention(app, async () => {
      const before = Date.now() - SPARED_BY_CAP_MS;
      const failed = failure ?? (await this.attempt(() => writeDue(app, bucket, before, stint())));
      if (mustStop()) return { removed: 0, isOverCap: false };
      if (!failure && failed) await this.report(failed, before);
      return this.meetCap(before);
    });
  }

  /** Drops what has a copy first, and only then what has none. */
  private async meetCap(before: number): Promise<{ removed: number; isOverCap: boolean }> {
    const { app } = this;
    // By the same clock as the writing, so that nothing has come of age in between.
    const now = before + SPARED_BY_CAP_MS;
    const archived = await app.run('retention', now);
    if (!archived.isOverCap) return archived;
    const { removed, isOverCap } = await app.run('dropUnarchived', now);
    if (removed > 0) {
      const dropped = await readState(app.store.db, 'dropped');
      const [from, to] = [dropped?.firstAt, dropped?.lastAt].map((at) => new Date(at ?? 0));
      app.log.error(
        { removed, services: dropped?.services, from, to },
        'LEAKSCOPE_MAX_DISK_BYTES dropped snapshots that were not archived. They are lost',
      );
    }
    return { removed: archived.removed + removed, isOverCap };
  }

  private writeRecords(): Promise<void> {
    return writeRecords(this.app, this.bucket, this.currentRecords);
  }

  /** At the start, and then daily, or more often where retention is short. */
  private async list(isOver: () => boolean): Promise<void> {
    if (Date.now() < this.listAt) return;
    const refusals = await attachBucket(this.app, this.bucket, isOver);
    if (!refusals) return;
    const listedAt = Date.now();
    const listing = { listedAt, refused: refusals.length, firstRefusal: refusals[0] ?? null };
    await writeState(this.app.store.db, 'listing', listing);
    this.listAt = listedAt + Math.min(DAY, this.keptMs / 7);
  }

  /** Returns why it failed, in words for the dashboard. */
  private async attempt(work: () => Promise<void>): Promise<string | undefined> {
    try {
      await work();
      return undefined;
    } catch (err) {
      const known = asUserError(err);
      if (!known) this.app.log.error({ err }, 'Archiving failed');
      return known?.message ?? "Archiving failed unexpectedly. The server's log has the details.";
    }
  }

  private async report(failure: string | undefined, due: number): Promise<void> {
    const { app } = this;
    const [old, checkedAt] = [await readState(app.store.db, 'health'), Date.now()];
    const waiting = sumOf(await app.run('listDue', due), ({ count }) => count);
    await writeState(app.store.db, 'health', {
      checkedAt,
      lastSuccessAt: failure ? (old?.lastSuccessAt ?? null) : checkedAt,
      failingSinceAt: failure ? (old?.failingSinceAt ?? checkedAt) : null,
      error: failure ?? null,
      waiting,
    });
    if (failure) app.log.error({ waiting }, failure);
    else if (old?.error) app.log.info('The archive works again');
  }
}
