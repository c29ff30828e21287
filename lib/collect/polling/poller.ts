import { setMaxListeners } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { groupBy } from '@/lib/util/collections';
import { isUserError, UserError } from '@/lib/util/errors';
import type { App } from '@/lib/platform/app';
import { repeat, type Job } from '@/lib/platform/jobs';
import { renewLeases } from '@/lib/store/leases';
import { beginPolls, endPoll, listDueTargets, pollLease } from '@/lib/store/polling/polls';
import type { Target } from '@/lib/store/polling/targets';
import { withEndpoint } from './endpoint';
import { fetchPoll } from './fetch-poll';
import { healthAfter, type PollOutcome } from './outcome';
import { learnedOf, serverReach, specOf } from './reach';
import { chooseDue, leaseMs } from './schedule';

const TICK_MS = 200;
/** Polls begin a little early and then wait, so the tick's length does not show in them. */
const LOOK_AHEAD_MS = 300;
const MOST_BEGUN_A_TICK = 32;
/** Past this, the worker is behind, and more polls would only fill memory. */
const MOST_WAITING_TO_BE_STORED = 64;

interface OpenPoll {
  target: Target;
  leasedAt: number;
  ended: Promise<void>;
}

export function startPolling(app: App): Job {
  const poller = new Poller(app);
  const ticks = repeat(app, 'polling', TICK_MS, (stopping) => poller.tick(stopping));
  return { stop: () => ticks.stop().then(() => poller.finished()) };
}

/** This replica's share of the polls. It holds a lease on each one that is open. */
class Poller {
  private readonly open = new Map<string, OpenPoll>();
  private waitingToBeStored = 0;
  private heldBytes = 0;

  constructor(private readonly app: App) {}

  async tick(stopping: AbortSignal): Promise<void> {
    setMaxListeners(0, stopping);
    await this.renew();
    const leasedAt = Date.now();
    for (const target of await this.begin()) {
      const ended = this.poll(target, stopping)
        .catch((err: unknown) => this.app.log.error({ err, target: target.id }, 'Poll failed'))
        .finally(() => this.open.delete(target.id));
      this.open.set(target.id, { target, leasedAt, ended });
    }
  }

  async finished(): Promise<void> {
    await Promise.all([...this.open.values()].map(({ ended }) => ended));
  }

  private get targets(): Target[] {
    return [...this.open.values()].map(({ target }) => target);
  }

  private async renew(): Promise<void> {
    const now = Date.now();
    const { store, replica } = this.app;
    const lengthOf = ({ target }: OpenPoll): number => leaseMs(target, now);
    const ending = [...this.open.values()].filter((one) => now - one.leasedAt > lengthOf(one) / 2);
    for (const [duration, polls] of groupBy(ending, lengthOf)) {
      await renewLeases(
        store,
        polls.map(({ target }) => pollLease(target.id)),
        replica,
        duration,
      );
      for (const poll of polls) poll.leasedAt = now;
    }
  }

  private async begin(): Promise<Target[]> {
    const { store, config, replica: holder } = this.app;
    const slots = config.settings.LEAKSCOPE_POLL_CONCURRENCY;
    const isBehind =
      this.waitingToBeStored >= MOST_WAITING_TO_BE_STORED ||
      this.heldBytes > config.memory.waitingBytes / 2;
    const room = Math.min(slots - this.open.size, MOST_BEGUN_A_TICK);
    if (isBehind || room <= 0) return [];

    const now = Date.now();
    const dueBy = now + LOOK_AHEAD_MS;
    // An open poll is listed too, if its lease ran out or was revoked.
    const listed = await listDueTargets(store, dueBy, MOST_BEGUN_A_TICK + this.open.size);
    const free = listed.filter(({ id }) => !this.open.has(id));
    const due = chooseDue(free, this.targets, slots, room);
    const begun: Target[] = [];
    for (const [duration, targets] of groupBy(due, (target) => leaseMs(target, now))) {
      begun.push(...(await beginPolls(store, targets, { holder, leaseMs: duration, dueBy })));
    }
    return begun;
  }

  private async poll(target: Target, stopping: AbortSignal): Promise<void> {
    const { store, log, replica } = this.app;
    const wait = target.nextPollAt - Date.now();
    if (wait > 0) await sleep(wait);
    const startedAt = Date.now();
    const outcome = await this.collect(target, stopping).catch((error: unknown) => ({ error }));
    // A poll that the shutdown cut off stays due, for the next replica or start.
    if ('error' in outcome && stopping.aborted) return endPoll(store, target, replica, {});
    if ('error' in outcome && !isUserError(outcome.error)) {
      log.error({ err: outcome.error, target: target.id }, 'Poll failed');
    }
    const health = healthAfter(target, outcome, startedAt, Date.now());
    if (health.failures === 1 && target.failures === 0) {
      log.warn({ target: target.id, url: target.url, cause: health.lastError }, 'Target is down');
    }
    await endPoll(store, target, replica, health);
  }

  private async collect(target: Target, signal: AbortSignal): Promise<PollOutcome> {
    const { app } = this;
    let held = 0;
    const onBytes = (count: number): void => {
      held += count;
      this.heldBytes += count;
      if (this.heldBytes > app.config.memory.waitingBytes && this.heldBytes > held) {
        throw new UserError('overloaded', 'Leakscope had too many large profiles in memory.');
      }
    };
    try {
      const spec = specOf(app, target);
      const { parts, capturedAt, problems, learned } = await withEndpoint(
        spec,
        { ...serverReach(app), signal, onBytes },
        (endpoint) => fetchPoll(endpoint, learnedOf(target), target.intervalSeconds),
      );
      const durationMs = Date.now() - capturedAt;
      const { serviceId, instance } = target;
      const stamp = { serviceId, instance, capturedAt, origin: 'poll' } as const;
      const versions = { version: spec.options.version, lastVersion: learned.version };
      const limit = spec.options.containerLimitBytes;
      const figures = limit ? { cgroup_limit_bytes: limit } : undefined;
      const move = parts.map(({ bytes }) => bytes);
      this.waitingToBeStored++;
      const stored = await app
        .run('storePoll', { ...stamp, ...versions, parts, figures }, { move })
        .finally(() => this.waitingToBeStored--);
      learned.version = stored.version;
      return { durationMs, learned, problems: [...problems, ...stored.problems] };
    } finally {
      this.heldBytes -= held;
    }
  }
}
