/** Who started, who ended and who woke whom. It holds one object a live goroutine, and one a site. */
import { StackInterner } from '@/lib/profile/intern';
import type { Frame } from '@/lib/profile/model';
import { entryIndex } from '@/lib/profile/origin';
import type { TraceSite, Waker } from '@/lib/trace/schema';
import { Durations } from './durations';
import { IdTable } from './id-table';
import { NO_STACK } from './tables';
import { DEEPEST_STACK } from './wire';

/** Shorter waits are never old in a trace that is long enough to judge, and nearly all are shorter. */
const SHORTEST_KEPT_WAIT_MS = 20;
/** The waits in which a worker or a connection sits between jobs. */
const IDLE_WAITS = new Set(['chan receive', 'select', 'network', 'sync.(*Cond).Wait']);
const TIMED_WAITS = new Set(['chan receive', 'select', 'sleep']);
/** The runtime parks goroutines for its own ends too, which says nothing of the program. */
const RUNTIME_WAITS = new Set(['GC mark assist wait for work', 'preempted']);

export class SiteTally {
  earlier = 0;
  started = 0;
  ended = 0;
  /** For earlier goroutines, the time from the trace's start. */
  readonly lifetimes = new Durations();
  wakes = 0;
  lastWaker: Waker = 'runtime';
  lastWakeStack = NO_STACK;
  lastWakeMs = 0;

  constructor(
    readonly kind: TraceSite['kind'],
    readonly entry: Frame | undefined,
    readonly stack: number,
  ) {}

  get alive(): number {
    return this.earlier + this.started - this.ended;
  }
}

export class TracedGoroutine {
  next: TracedGoroutine | undefined = undefined;
  /** Its place in the order of its own events, which starts anew in each generation. */
  generation = 0;
  sequence = 0;
  /** Where it was last seen. */
  stack = NO_STACK;
  /** Why it last blocked, in the trace's words. Empty where that was before the trace. */
  reason = '';
  /** When it last blocked, or entered a system call. */
  sinceMs = 0;
  /** When it was last given work. */
  fedMs = 0;

  constructor(
    readonly id: number,
    public status: number,
    public site: SiteTally,
    readonly bornMs: number,
  ) {
    this.sinceMs = bornMs;
  }
}

export class Census {
  readonly stacks = new StackInterner();
  readonly live = new IdTable<TracedGoroutine>();
  readonly sites: SiteTally[] = [];
  /** The waits that ended, by the stack that they were at. */
  readonly waits = new Map<number, Durations>();
  private readonly byCreation = new Map<number, Map<number, SiteTally>>();
  private readonly earlierByFunction = new Map<string, SiteTally>();
  private readonly earlierByStack = new Map<number, SiteTally>();
  private readonly unknown = this.addSite('earlier');
  private readonly callbacks = this.addSite('callback');

  constructor() {
    this.stacks.sequences.id([]);
  }

  frames(stack: number): Frame[] {
    const { offsets, items } = this.stacks.sequences;
    const ids = items.items.subarray(offsets.items[stack], offsets.items[stack + 1]);
    return Array.from(ids, (id) => this.stacks.frames.values[id]);
  }

  /** `entry` is a stack of one frame: the function that it will run. */
  create(id: number, status: number, entry: number, stack: number, nowMs: number): TracedGoroutine {
    let byEntry = this.byCreation.get(stack);
    if (!byEntry) this.byCreation.set(stack, (byEntry = new Map()));
    let site = byEntry.get(entry);
    if (!site) byEntry.set(entry, (site = this.addSite('go', this.frames(entry)[0], stack)));
    site.started++;
    return this.admit(new TracedGoroutine(id, status, site, nowMs));
  }

  createCallback(id: number, status: number, nowMs: number): TracedGoroutine {
    this.callbacks.started++;
    return this.admit(new TracedGoroutine(id, status, this.callbacks, nowMs));
  }

  /** One that was alive when the trace began. */
  discover(id: number, status: number): TracedGoroutine {
    this.unknown.earlier++;
    return this.admit(new TracedGoroutine(id, status, this.unknown, 0));
  }

  end(goroutine: TracedGoroutine, nowMs: number): void {
    const { site, bornMs } = goroutine;
    this.live.delete(goroutine);
    site.ended++;
    site.lifetimes.add(nowMs - bornMs);
  }

  /** Any stack of an earlier goroutine tells which function it runs. */
  identify(goroutine: TracedGoroutine, stack: number): void {
    if (goroutine.site !== this.unknown) return;
    let site = this.earlierByStack.get(stack);
    if (!site) this.earlierByStack.set(stack, (site = this.earlierSite(this.frames(stack))));
    this.unknown.earlier--;
    site.earlier++;
    goroutine.site = site;
  }

  /** `stack` is the waker's. The scheduler has none when it runs a timer or polls the network. */
  wake(goroutine: TracedGoroutine, stack: number, nowMs: number): void {
    const { site, reason } = goroutine;
    if (RUNTIME_WAITS.has(reason)) return;
    const waker = stack === NO_STACK ? schedulerWaker(reason) : 'goroutine';
    site.wakes++;
    site.lastWaker = waker;
    site.lastWakeStack = stack;
    site.lastWakeMs = nowMs;
    if (waker !== 'timer' && IDLE_WAITS.has(reason)) goroutine.fedMs = nowMs;
    this.release(goroutine, nowMs);
  }

  /** Its wait, or its system call, is over. */
  release({ stack, sinceMs }: TracedGoroutine, nowMs: number): void {
    if (nowMs - sinceMs < SHORTEST_KEPT_WAIT_MS) return;
    let waits = this.waits.get(stack);
    if (!waits) this.waits.set(stack, (waits = new Durations()));
    waits.add(nowMs - sinceMs);
  }

  private admit(goroutine: TracedGoroutine): TracedGoroutine {
    this.live.add(goroutine);
    return goroutine;
  }

  private addSite(kind: TraceSite['kind'], entry?: Frame, stack = NO_STACK): SiteTally {
    const site = new SiteTally(kind, entry, stack);
    this.sites.push(site);
    return site;
  }

  private earlierSite(frames: Frame[]): SiteTally {
    // The runtime drops the outermost frames of a deep stack, and a few of the innermost.
    const entry = frames.length < DEEPEST_STACK - 8 ? frames[entryIndex(frames)] : undefined;
    if (!entry) return this.unknown;
    let site = this.earlierByFunction.get(entry.function);
    if (!site) this.earlierByFunction.set(entry.function, (site = this.addSite('earlier', entry)));
    return site;
  }
}

function schedulerWaker(reason: string): Waker {
  if (reason === 'network') return 'network';
  return TIMED_WAITS.has(reason) ? 'timer' : 'runtime';
}
