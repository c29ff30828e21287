import { UserError } from '@/lib/util/errors';
import type { Lane } from '../task';

interface LaneRules {
  longestQueue: number;
  /** How long a task waits behind other lanes before it gets another thread. */
  patienceMs: number;
  /** How long a thread stays after the lane's last task, for its caches and its compiled code. */
  keptMs: number;
  /** Of a thread that is started for the lane. When cores are short, it gives way to pages. */
  niceness: number;
}

/** Starting a thread takes about half a second, so a shorter wait than that is mostly no gain. */
const LANES: Record<Lane, LaneRules> = {
  view: { longestQueue: 200, patienceMs: 500, keptMs: 300_000, niceness: 0 },
  collect: { longestQueue: 2000, patienceMs: 1000, keptMs: 300_000, niceness: 4 },
  upload: { longestQueue: 200, patienceMs: 2000, keptMs: 60_000, niceness: 7 },
  analysis: { longestQueue: 200, patienceMs: 2000, keptMs: 300_000, niceness: 4 },
  upkeep: { longestQueue: 10, patienceMs: 10_000, keptMs: 1000, niceness: 7 },
};

export interface PoolThread {
  /** Fails the task that is running, if there is one. */
  stop(): Promise<void>;
}

interface Slot<T> {
  thread: T;
  niceness: number;
  /** Of the task that is running. */
  lane?: Lane;
  keptUntil: number;
}

interface Waiting<T> {
  dueAt: number;
  start(thread: T): Promise<void>;
}

/**
 * Gives lanes of tasks to as few threads as keep their waits short. A lane runs one task at a time,
 * in order, and so does a thread. A lane stays with its last thread, which has its data cached.
 */
export class Scheduler<T extends PoolThread> {
  private slots: Slot<T>[] = [];
  private readonly queues = new Map<Lane, Waiting<T>[]>();
  private readonly homes = new Map<Lane, Slot<T>>();
  private timer?: NodeJS.Timeout;

  constructor(
    private readonly mostThreads: number,
    private readonly startThread: (niceness: number) => T,
  ) {}

  async run<Output>(lane: Lane, work: (thread: T) => Promise<Output>): Promise<Output> {
    const queue = this.queues.get(lane) ?? [];
    if (queue.length >= LANES[lane].longestQueue) {
      throw new UserError('overloaded', 'The server has too much work waiting. Try again soon.');
    }
    this.queues.set(lane, queue);
    return new Promise((resolve, reject) => {
      const dueAt = performance.now() + LANES[lane].patienceMs;
      queue.push({ dueAt, start: (thread) => work(thread).then(resolve, reject) });
      this.dispatch();
    });
  }

  /** Starts the first thread ahead of the lane's need. */
  prepare(lane: Lane): void {
    if (this.slots.length > 0) return;
    this.addSlot(0).keptUntil = performance.now() + LANES[lane].keptMs;
    this.dispatch();
  }

  queueLengths(): Record<string, number> {
    const lanes = Object.keys(LANES) as Lane[];
    return Object.fromEntries(lanes.map((lane) => [lane, this.queues.get(lane)?.length ?? 0]));
  }

  threads(): { thread: T; lane?: Lane }[] {
    return this.slots.map(({ thread, lane }) => ({ thread, lane }));
  }

  /** Stops a thread. Later tasks go to others. */
  async retire(thread: T): Promise<void> {
    this.slots = this.slots.filter((slot) => slot.thread !== thread);
    for (const [lane, home] of this.homes) if (home.thread === thread) this.homes.delete(lane);
    await thread.stop();
  }

  private dispatch(): void {
    const now = performance.now();
    const wakings: number[] = [];
    // The earliest deadline goes first, so pages are ahead of the rest but starve nothing.
    const heads = [...this.queues].filter(([, queue]) => queue.length > 0);
    for (const [lane, queue] of heads.sort(([, a], [, b]) => a[0].dueAt - b[0].dueAt)) {
      if (this.slots.some((slot) => slot.lane === lane)) continue;
      const slot = this.slotFor(lane, now >= queue[0].dueAt);
      if (slot) void this.occupy(slot, lane, queue.shift()!);
      else if (now < queue[0].dueAt) wakings.push(queue[0].dueAt);
    }
    for (const { thread, keptUntil } of this.slots.filter(({ lane }) => !lane)) {
      if (now >= keptUntil) void this.retire(thread);
      else wakings.push(keptUntil);
    }
    clearTimeout(this.timer);
    if (wakings.length === 0) return;
    this.timer = setTimeout(() => this.dispatch(), Math.ceil(Math.min(...wakings) - now)).unref();
  }

  private slotFor(lane: Lane, isDue: boolean): Slot<T> | undefined {
    // The first thread is every lane's, so it must be fit for pages.
    if (this.slots.length === 0) return this.addSlot(0);
    const home = this.homes.get(lane);
    if (home && !home.lane) return home;
    if (home && !isDue) return undefined;
    const { niceness } = LANES[lane];
    const idle = this.slots.filter((slot) => !slot.lane);
    const fitting = idle.find((slot) => slot.niceness <= niceness);
    if (fitting || !isDue) return fitting;
    return this.slots.length < this.mostThreads ? this.addSlot(niceness) : idle[0];
  }

  private addSlot(niceness: number): Slot<T> {
    const slot = { thread: this.startThread(niceness), niceness, keptUntil: 0 };
    this.slots.push(slot);
    return slot;
  }

  private async occupy(slot: Slot<T>, lane: Lane, { start }: Waiting<T>): Promise<void> {
    slot.lane = lane;
    this.homes.set(lane, slot);
    await start(slot.thread);
    slot.lane = undefined;
    slot.keptUntil = Math.max(slot.keptUntil, performance.now() + LANES[lane].keptMs);
    this.dispatch();
  }
}
