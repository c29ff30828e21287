/**
 * Plays the threads' events in the order in which they happened. Clocks differ between cores, so
 * time only proposes that order. An event that acts on a goroutine from another thread carries the
 * goroutine's sequence number, and is held back until the goroutine has come that far.
 */
import { Census, type TracedGoroutine } from './census';
import type { Generation } from './generations';
import { NO_STACK, Tables } from './tables';
import { ThreadEvents, ThreadQueue } from './threads';
import { TraceTimeline } from './timeline';
import { Damage, Status, Wire, type TraceBytes } from './wire';

/** The id of the batch in which the runtime lists idle goroutines, after their generation is over. */
const NO_THREAD = 2 ** 64;
/** No trace is recorded for a year, so a later time is a damaged one. */
const LONGEST_TRACE_MS = 365 * 86_400_000;

interface Thread {
  goroutine?: TracedGoroutine;
}

export class TraceReplay {
  readonly census = new Census();
  readonly timeline = new TraceTimeline(this.census.sites);
  generations = 0;
  /** It never falls, whatever the threads' clocks say. */
  nowMs = 0;
  /** The date of the trace's start, in milliseconds since the epoch, where it has one. */
  startedAt: number | undefined;
  private startTicks: number | undefined;
  private generation = 0;
  private tables!: Tables;
  private readonly threads = new Map<number, Thread>();
  private readonly queue = new ThreadQueue();
  /** Threads whose next event must wait, by the goroutine that it waits for. */
  private readonly held = new Map<number, ThreadEvents[]>();

  constructor(private readonly trace: TraceBytes) {}

  play(generation: Generation): void {
    this.generation = generation.number;
    this.tables = new Tables(this.trace, generation, this.census.stacks);
    for (const [id, batches] of generation.threads) {
      const events = new ThreadEvents(id, this.trace, batches);
      if (events.advance()) this.queue.add(events);
    }
    const first = this.queue.take();
    if (!first) throw new Damage('a generation has no events');
    const startTicks = (this.startTicks ??= first.time);
    const { wallClock, msPerTick } = this.tables;
    if (wallClock)
      this.startedAt ??= wallClock.epochMs - (wallClock.ticks - startTicks) * msPerTick;
    this.playFrom(first, startTicks);
    if (this.held.size > 0) throw new Damage('some events follow from none before them');
    for (const { generation: mentioned } of this.census.live.values()) {
      // Each generation tells of every goroutine, so its silence means that a batch is lost.
      if (mentioned !== this.generation) throw new Damage('a goroutine vanishes without ending');
    }
    for (const [id, { goroutine }] of this.threads) if (!goroutine) this.threads.delete(id);
    this.generations++;
  }

  private playFrom(first: ThreadEvents, startTicks: number): void {
    const { queue, timeline } = this;
    const { msPerTick } = this.tables;
    let previous = first;
    let thread = this.thread(first.id);
    for (let events: ThreadEvents | undefined = first; events;) {
      if (events !== previous) thread = this.thread((previous = events).id);
      const ms = (events.time - startTicks) * msPerTick;
      if (ms > this.nowMs && events.id !== NO_THREAD) {
        if (ms > LONGEST_TRACE_MS) throw new Damage('its clock jumps');
        this.nowMs = ms;
        if (ms >= timeline.dueMs) timeline.advanceTo(ms);
      }
      if (this.apply(events, thread)) {
        events = events.advance() ? queue.swap(events) : queue.take();
      } else {
        this.hold(events);
        events = queue.take();
      }
    }
  }

  /** False when the event must wait for the goroutine that its first argument names. */
  private apply({ type, args }: ThreadEvents, thread: Thread): boolean {
    const { census, timeline, tables, nowMs } = this;
    switch (type) {
      case Wire.create:
      case Wire.createBlocked: {
        if (census.live.get(args[0])) throw new Damage('a goroutine starts twice');
        const status = type === Wire.create ? Status.runnable : Status.waiting;
        const stack = this.stackOf(thread, args[2]);
        this.mention(census.create(args[0], status, tables.stack(args[1]), stack, nowMs));
        break;
      }
      case Wire.createInSyscall:
        // Calls from C take turns with one goroutine's id.
        if (census.live.get(args[0])) return false;
        this.mention((thread.goroutine = census.createCallback(args[0], Status.syscall, nowMs)));
        break;
      case Wire.start: {
        const goroutine = this.next(args[0], args[1], Status.runnable);
        if (!goroutine) return false;
        if (thread.goroutine) throw new Damage('a thread runs two goroutines');
        this.move((thread.goroutine = goroutine), Status.running);
        break;
      }
      case Wire.unblock: {
        const goroutine = this.next(args[0], args[1], Status.waiting);
        if (!goroutine) return false;
        census.wake(goroutine, this.stackOf(thread, args[2]), nowMs);
        this.move(goroutine, Status.runnable);
        break;
      }
      case Wire.switch:
      case Wire.switchAndDestroy: {
        const goroutine = this.next(args[0], args[1], Status.waiting);
        if (!goroutine) return false;
        if (type === Wire.switch) this.park(thread, 'coroutine', NO_STACK);
        else this.end(thread, Status.running);
        census.release(goroutine, (goroutine.fedMs = nowMs));
        this.move((thread.goroutine = goroutine), Status.running);
        break;
      }
      case Wire.block:
        this.park(thread, tables.string(args[0]), this.stackOf(thread, args[1]));
        break;
      case Wire.stop:
        this.own(thread, Status.running).stack = this.stackOf(thread, args[1]);
        this.leave(thread, Status.running, Status.runnable);
        break;
      case Wire.destroy:
        this.end(thread, Status.running);
        break;
      case Wire.destroyInSyscall:
        this.end(thread, Status.syscall);
        break;
      case Wire.syscallBegin: {
        const goroutine = this.own(thread, Status.running);
        goroutine.status = Status.syscall;
        goroutine.stack = this.stackOf(thread, args[1]);
        goroutine.sinceMs = nowMs;
        break;
      }
      case Wire.syscallEnd: {
        const goroutine = this.own(thread, Status.syscall);
        census.release(goroutine, nowMs);
        goroutine.status = Status.running;
        break;
      }
      case Wire.syscallEndBlocked:
        census.release(this.leave(thread, Status.syscall, Status.runnable), nowMs);
        break;
      case Wire.status:
      case Wire.statusWithStack:
        this.report(thread, args, type === Wire.status ? NO_STACK : tables.stack(args[3]));
        break;
      case Wire.heapAlloc:
        timeline.setHeap(args[0]);
        break;
      case Wire.heapGoal:
        timeline.setGoal(args[0]);
        break;
      case Wire.gcActive:
      case Wire.gcBegin:
        timeline.beginCollection(nowMs);
        break;
      case Wire.gcEnd:
        timeline.endCollection(nowMs);
    }
    return true;
  }

  /** A goroutine's first mention in a generation says how it stands. */
  private report(thread: Thread, [id, itsThread, status]: number[], stack: number): void {
    const isNew = this.generations === 0 && !this.census.live.get(id);
    const goroutine = isNew ? this.census.discover(id, status) : this.census.live.get(id);
    if (goroutine?.status !== status || status < Status.runnable || status > Status.waiting) {
      throw new Damage("a goroutine's state does not follow from its events");
    }
    if (status === Status.running) thread.goroutine = goroutine;
    if (status === Status.syscall) this.thread(itsThread).goroutine = goroutine;
    if (goroutine.stack === NO_STACK) this.census.identify(goroutine, (goroutine.stack = stack));
    this.mention(goroutine);
  }

  private thread(id: number): Thread {
    let thread = this.threads.get(id);
    if (!thread) this.threads.set(id, (thread = { goroutine: undefined }));
    return thread;
  }

  /** A stack that the thread recorded, which is that of the goroutine that it runs. */
  private stackOf({ goroutine }: Thread, id: number): number {
    const stack = this.tables.stack(id);
    if (goroutine) this.census.identify(goroutine, stack);
    return stack;
  }

  /** Takes the goroutine's next sequence number, if it is ready for the event that has it. */
  private next(id: number, sequence: number, status: number): TracedGoroutine | undefined {
    const goroutine = this.census.live.get(id);
    if (goroutine?.status !== status || goroutine.generation !== this.generation) return undefined;
    if (sequence !== goroutine.sequence + 1) return undefined;
    goroutine.sequence = sequence;
    return goroutine;
  }

  private own({ goroutine }: Thread, status: number): TracedGoroutine {
    if (goroutine?.status !== status) throw new Damage('an event has no goroutine to belong to');
    return goroutine;
  }

  private leave(thread: Thread, from: number, to: number): TracedGoroutine {
    const goroutine = this.own(thread, from);
    thread.goroutine = undefined;
    this.move(goroutine, to);
    return goroutine;
  }

  private park(thread: Thread, reason: string, stack: number): void {
    const goroutine = this.leave(thread, Status.running, Status.waiting);
    goroutine.reason = reason;
    goroutine.stack = stack;
    goroutine.sinceMs = this.nowMs;
  }

  private end(thread: Thread, from: number): void {
    this.census.end(this.leave(thread, from, Status.runnable), this.nowMs);
  }

  private mention(goroutine: TracedGoroutine): void {
    goroutine.generation = this.generation;
    goroutine.sequence = 0;
    this.move(goroutine, goroutine.status);
  }

  /** Sets its status, and lets the events that wait for it try again. */
  private move(goroutine: TracedGoroutine, status: number): void {
    goroutine.status = status;
    if (this.held.size === 0) return;
    for (const events of this.held.get(goroutine.id) ?? []) this.queue.add(events);
    this.held.delete(goroutine.id);
  }

  private hold(events: ThreadEvents): void {
    const [id] = events.args;
    if (this.held.has(id)) this.held.get(id)!.push(events);
    else this.held.set(id, [events]);
  }
}
