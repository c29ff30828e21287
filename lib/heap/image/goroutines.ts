import type { Layout } from '../binary/layout';
import type { Program } from '../binary/program';
import { WORD } from '../read/memory';
import type { Reader } from '../read/reader';
import type { ImageGoroutine, ImageThread } from './image';
import { Region } from './region';

const Status = { idle: 0, running: 2, dead: 6, copyingStack: 8, deadExtra: 11 };
const SCAN_BIT = 0x1000;
/** Twice Go's default limit. */
const MAX_STACK_BYTES = 2 ** 31;

/** Words in the `sigcontext` that the kernel puts on a signal's stack. The registers come first. */
const SAVED = { sp: 15, pc: 16, segment: 18 };
const USER_CODE = 0x33;
const MAX_SIGNAL_STACK_BYTES = 65_536;

/** Its stack is placed but not copied. */
export function readGoroutine(
  { layout }: Program,
  reader: Reader,
  address: number,
  threads: ImageThread[],
): ImageGoroutine {
  const field = (offset: number): number => reader.word(address + offset);
  const goroutine: ImageGoroutine = {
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
  } else if (status === Status.copyingStack) {
    sp = 0;
  } else if (status === Status.running) {
    const thread = threadRunning(layout, reader, address, threads);
    // With none, its thread has switched to the system's stack, and saved its place first.
    goroutine.registers = thread?.registers ?? [];
    if (thread) ({ sp, pc } = thread);
  }
  const known = sp >= low && sp < high && sp % WORD === 0;
  const start = known ? sp : low;
  goroutine.stack = new Region(start, high - start);
  if (known) goroutine.pc = pc;
  return goroutine;
}

/** Where a running goroutine was when it stopped, even if its thread has since left its stack. */
function threadRunning(
  layout: Layout,
  reader: Reader,
  goroutine: number,
  threads: ImageThread[],
): ImageThread | undefined {
  const isOnStackOf = (owner: number, sp: number): boolean =>
    sp >= reader.word(owner) && sp < reader.word(owner + WORD);
  const direct = threads.find(({ sp }) => isOnStackOf(goroutine, sp));
  if (direct) return direct;

  const machine = reader.word(goroutine + layout['g.m']);
  const handler = reader.word(machine + layout['m.gsignal']);
  const signalled = threads.find(({ sp }) => isOnStackOf(handler, sp));
  const end = signalled
    ? Math.min(reader.word(handler + WORD), signalled.sp + MAX_SIGNAL_STACK_BYTES)
    : 0;
  for (let at = signalled?.sp ?? 0; at < end; at += WORD) {
    const word = (index: number): number => reader.word(at + index * WORD);
    if (
      reader.u16(at + SAVED.segment * WORD) !== USER_CODE ||
      !isOnStackOf(goroutine, word(SAVED.sp))
    )
      continue;
    return {
      sp: word(SAVED.sp),
      pc: word(SAVED.pc),
      registers: Array.from({ length: SAVED.sp }, (_, i) => word(i)),
    };
  }

  // It is reading the clock.
  const sp = reader.word(machine + layout['m.vdsoSP']);
  return isOnStackOf(goroutine, sp)
    ? { sp, pc: reader.word(machine + layout['m.vdsoPC']), registers: [] }
    : undefined;
}
