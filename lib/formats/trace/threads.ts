import type { EventBatch } from './generations';
import { ARGUMENT_COUNTS, TraceCursor, Damage, type TraceBytes } from './wire';

/** One thread's events in one generation. Its fields are those of its next event. */
export class ThreadEvents {
  type = 0;
  /** In ticks. */
  time = 0;
  /** The arguments, in the order of the wire. */
  readonly args = [0, 0, 0, 0];
  private readonly cursor = new TraceCursor(new Uint8Array(0));
  private nextBatch = 0;

  constructor(
    readonly id: number,
    private readonly trace: TraceBytes,
    private readonly batches: EventBatch[],
  ) {}

  /** Moves to the next event, and tells whether there is one. */
  advance(): boolean {
    const { cursor, args } = this;
    if (cursor.isDone) {
      const batch = this.batches[this.nextBatch++];
      if (!batch) return false;
      cursor.bytes = this.trace.read(batch.offset, batch.length);
      cursor.at = 0;
      this.time = batch.time;
    }
    const count = ARGUMENT_COUNTS[(this.type = cursor.byte())];
    if (count < 0) throw new Damage(`an event is of the unknown type ${this.type}`);
    this.time += cursor.number();
    for (let i = 0; i < count; i++) args[i] = cursor.number();
    return true;
  }
}

/** A binary heap of threads, with the one whose next event is earliest on top. */
export class ThreadQueue {
  private readonly heap: ThreadEvents[] = [];

  add(thread: ThreadEvents): void {
    const { heap } = this;
    let at = heap.length;
    for (; at > 0 && heap[(at - 1) >> 1].time > thread.time; at = (at - 1) >> 1) {
      heap[at] = heap[(at - 1) >> 1];
    }
    heap[at] = thread;
  }

  take(): ThreadEvents | undefined {
    const last = this.heap.pop();
    return last && this.swap(last);
  }

  /** Adds a thread and takes the earliest, which is most often that same thread. */
  swap(thread: ThreadEvents): ThreadEvents {
    const { heap } = this;
    if (heap.length === 0 || thread.time <= heap[0].time) return thread;
    const top = heap[0];
    let at = 0;
    for (let child = 1; child < heap.length; child = 2 * at + 1) {
      if (child + 1 < heap.length && heap[child + 1].time < heap[child].time) child++;
      if (heap[child].time >= thread.time) break;
      heap[at] = heap[child];
      at = child;
    }
    heap[at] = thread;
    return top;
  }
}
