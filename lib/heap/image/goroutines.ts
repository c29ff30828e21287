import type { Program } from '../binary/program';
import { WORD } from '../read/memory';
import type { Reader } from '../read/reader';
import type { Goroutine, Thread } from './image';
import { Region } from './region';

const Status = { idle: 0, running: 2, dead: 6, copyingStack: 8, deadExtra: 11 };
const SCAN_BIT = 0x1000;
/** Twice Go's default limit. */
const MAX_STACK_BYTES = 2 ** 31;

/** Its stack is placed but not copied. */
export function readGoroutine(
  { layout, functions }: Program,
  reader: Reader,
  address: number,
  threads: Thread[],
): Goroutine {
  const field = (offset: number): number => reader.word(address + offset);
  const goroutine: Goroutine = {
    address,
    id: field(layout['g.goid']),
    startPc: field(layout['g.startpc']),
    firstDefer: field(layout['g._defer']),
    stack: undefined,
    pc: 0,
    registers: undefined,
  };
  const status = reader.u32(address + layout['g.atomicstatus']) & ~SCAN_BIT;
  const [low, high] = [field(0), field(WORD)];
  const ended = status === Status.idle || status === Status.dead || status === Status.deadExtra;
  if (ended || low === 0 || high <= low || high - low > MAX_STACK_BYTES) return goroutine;

  let [sp, pc] = [field(layout['g.sched']), field(layout['g.sched'] + WORD)];
  if (field(layout['g.syscallsp']) !== 0) {
    [sp, pc] = [field(layout['g.syscallsp']), field(layout['g.syscallpc'])];
  } else if (status === Status.running || status === Status.copyingStack) {
    const thread = threads.find((candidate) => candidate.sp >= low && candidate.sp < high);
    if (thread) [sp, pc, goroutine.registers] = [thread.sp, thread.pc, thread.registers];
    // Otherwise its thread is on another stack. What it saved is fresh only if it switched itself.
    else if (functions.at(pc)?.name !== 'runtime.systemstack_switch') sp = 0;
  }
  const known = sp >= low && sp < high && sp % WORD === 0;
  const start = known ? sp : low;
  return { ...goroutine, stack: new Region(start, high - start), pc: known ? pc : 0 };
}
