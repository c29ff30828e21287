/**
 * A trace is a row of generations, each about a second long and with its own tables of stacks and
 * strings. A generation is batches in no order, apart from that of each thread's own.
 */
import { HEADER_BYTES } from './detect';
import { TraceCursor, Damage, LARGEST_BATCH, Wire, type TraceBytes } from './wire';

/** Where a batch's events lie. They are read only when their turn comes. */
export interface EventBatch {
  offset: number;
  length: number;
  /** In ticks. The times of its events count on from it. */
  time: number;
}

export interface Generation {
  number: number;
  threads: Map<number, EventBatch[]>;
  strings: EventBatch[];
  stacks: EventBatch[];
  clock?: EventBatch;
}

/** The bytes end within a generation. */
export class Cut extends Error {}

/** A type, an experiment, four varints and the first byte of the content. */
const LONGEST_HEAD = 43;
const FIRST_WITH_END_MARKS = 26;

interface Head extends EventBatch {
  generation: number;
  thread: number;
  /** The first byte, which tells a table from a thread's events. Absent where there is none to read. */
  content?: number;
}

/** Yields whole generations, and then throws `Cut` or `Damage` if anything else is left. */
export function* generationsOf(trace: TraceBytes, version: number): Generator<Generation> {
  const hasEndMarks = version >= FIRST_WITH_END_MARKS;
  let open: Generation | undefined;
  let previous: number | undefined;
  let fault: Error | undefined;
  for (let offset = HEADER_BYTES; offset < trace.size;) {
    const cursor = new TraceCursor(trace.read(offset, Math.min(LONGEST_HEAD, trace.size - offset)));
    if (cursor.bytes[0] === Wire.endOfGeneration) {
      if (open) yield open;
      open = undefined;
      offset++;
      continue;
    }
    const head = readHead(cursor, offset);
    if (head instanceof Error) {
      fault = head;
      break;
    }
    if (head.generation !== open?.number) {
      if (open && hasEndMarks) throw new Damage('a generation has no end');
      if (open) yield open;
      if (previous !== undefined && head.generation !== previous + 1) {
        throw new Damage('its generations are out of order');
      }
      previous = head.generation;
      open = { number: head.generation, threads: new Map(), strings: [], stacks: [] };
    }
    offset = head.offset + head.length;
    if (offset > trace.size) throw new Cut();
    file(head, open);
  }
  // With no mark to go by, a generation is whole once it has the tables that are written last.
  if (open && (hasEndMarks || !hasTables(open))) throw fault ?? new Cut();
  if (open) yield open;
  if (fault) throw fault;
}

function hasTables({ clock, strings, stacks }: Generation): boolean {
  return !!clock && strings.length > 0 && stacks.length > 0;
}

function readHead(cursor: TraceCursor, start: number): Head | Error {
  try {
    const type = cursor.byte();
    if (type === Wire.experimentalBatch) cursor.byte();
    else if (type !== Wire.batch) return new Damage('other bytes stand where a batch should');
    const [generation, thread, time, length] = [0, 0, 0, 0].map(() => cursor.number());
    if (length > LARGEST_BATCH) return new Damage('a batch is too large');
    const content = type === Wire.batch && length > 0 ? cursor.bytes[cursor.at] : undefined;
    return { generation, thread, time, length, offset: start + cursor.at, content };
  } catch (error) {
    if (!(error instanceof Damage)) throw error;
    return cursor.isDone ? new Cut() : error;
  }
}

function file(head: Head, generation: Generation): void {
  const { content, thread } = head;
  if (content === undefined || content === Wire.cpuSamples) return;
  if (content === Wire.strings) generation.strings.push(head);
  else if (content === Wire.stacks) generation.stacks.push(head);
  else if (content === Wire.frequency || content === Wire.sync) generation.clock = head;
  else if (generation.threads.has(thread)) generation.threads.get(thread)!.push(head);
  else generation.threads.set(thread, [head]);
}
