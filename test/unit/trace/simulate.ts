/** Writes the trace of a made-up program, whose truth is known by construction. */
import { Status, Wire } from '@/lib/formats/trace/wire';

export interface SimulatedSite {
  name: string;
  reason: 'chan send' | 'chan receive' | 'select' | 'sleep' | 'network';
  /** When each starts, and how long it then waits before it ends. A start below 0 is earlier. */
  lives: [startMs: number, lengthMs: number][];
  /** The callers of the function that has the `go` statement, taken in turn. */
  callers?: string[];
}

const TICKS_A_MS = 1000;
/** An earlier goroutine that wakes within the first generation is never given a stack. */
const GENERATION_MS = 1000;
const EVENTS_A_BATCH = 2000;
const MAIN = 1;

function varints(numbers: number[]): number[] {
  return numbers.flatMap((number) =>
    number < 128 ? [number] : [(number % 128) + 128, ...varints([Math.floor(number / 128)])],
  );
}

function batch(time: number, content: number[]): Buffer {
  return Buffer.from([...varints([Wire.batch, 1, 1, time, content.length]), ...content]);
}

export function simulatedTrace(durationMs: number, sites: SimulatedSite[]): Buffer {
  const [strings, stacks] = [new Map<string, number>(), new Map<string, number>()];
  const idIn = (table: Map<string, number>, key: string) =>
    table.get(key) ?? table.set(key, table.size + 1).size;
  const stack = (...functions: string[]) => idIn(stacks, functions.join(' '));
  const events: [ms: number, type: number, ...args: number[]][] = [];
  const at = (ms: number, ...all: [number, ...number[]][]) =>
    ms <= durationMs && events.push(...all.map((event) => [ms, ...event] as (typeof events)[0]));

  let id = MAIN;
  for (const { name, reason, lives, callers = ['main.main'] } of sites) {
    const work = stack(`main.${name}.func1`);
    for (const [startMs, lengthMs] of lives) {
      const endMs = startMs + lengthMs;
      if (endMs <= 0) continue;
      id++;
      if (startMs < 0) {
        at(0, [Wire.statusWithStack, id, 0, Status.waiting, endMs > GENERATION_MS ? work : 0]);
      } else {
        const creation = stack(`main.${name}`, callers[id % callers.length]);
        const block: [number, ...number[]] = [Wire.block, idIn(strings, reason), work];
        at(startMs, [Wire.create, id, work, creation], [Wire.start, id, 1], block);
      }
      const sequence = startMs < 0 ? 1 : 2;
      at(endMs, [Wire.unblock, id, sequence, 0], [Wire.start, id, sequence + 1], [Wire.destroy]);
    }
  }
  at(0, [Wire.heapAlloc, 1]);
  at(durationMs, [Wire.heapAlloc, 1]);
  events.sort(([a], [b]) => a - b);

  const ticks = (i: number) => Math.round(TICKS_A_MS * (events[i]?.[0] ?? 0));
  const batches = [];
  for (let from = 0; from < events.length; from += EVENTS_A_BATCH) {
    const content = events
      .slice(from, from + EVENTS_A_BATCH)
      .flatMap(([, type, ...args], i) =>
        varints([type, ticks(from + i) - ticks(from + i - 1), ...args]),
      );
    batches.push(batch(ticks(from - 1), content));
  }
  const stackTable = [...stacks].flatMap(([key, stackId]) => {
    const frames = key
      .split(' ')
      .map((name) => [0, idIn(strings, name), idIn(strings, 'app.go'), 10]);
    return varints([Wire.stack, stackId, frames.length, ...frames.flat()]);
  });
  const stringTable = [...strings].flatMap(([text, stringId]) => [
    ...varints([Wire.string, stringId, text.length]),
    ...Buffer.from(text),
  ]);
  return Buffer.concat([
    Buffer.from('go 1.23 trace\0\0\0'),
    ...batches,
    batch(0, varints([Wire.frequency, 1000 * TICKS_A_MS])),
    batch(0, [Wire.stacks, ...stackTable]),
    batch(0, [Wire.strings, ...stringTable]),
  ]);
}

/** Starts that come at random, `perSecond` on average. */
export function arrivals(
  random: () => number,
  perSecond: number,
  [fromMs, toMs]: [number, number],
  lengthMs: () => number,
): SimulatedSite['lives'] {
  const lives: SimulatedSite['lives'] = [];
  for (let ms = fromMs; (ms -= (1000 * Math.log(1 - random())) / perSecond) < toMs;) {
    lives.push([ms, lengthMs()]);
  }
  return lives;
}
