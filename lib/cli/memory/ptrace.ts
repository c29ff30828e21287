import { readdirSync } from 'node:fs';
import { constants } from 'node:os';
import koffi from 'koffi';
import { threadOf, type ImageThread } from '@/lib/heap/image/image';
import { HIGH, type Memory, type MemoryPiece } from '@/lib/heap/read/memory';
import { sumOf } from '@/lib/util/collections';

const libc = koffi.load(null);
const ptrace = libc.func('long ptrace(long request, long pid, uintptr_t address, uintptr_t data)');
const waitid = libc.func('int waitid(int kind, int id, void *info, int options)');
const readVectors = libc.func(
  'long process_vm_readv(int pid, void *local, long count, void *remote, long count2, long flags)',
);

const Request = { registers: 12, detach: 17, seize: 0x4206, interrupt: 0x4207 };
/** WNOHANG, WSTOPPED, WEXITED, WNOWAIT and __WALL. */
const PEEK_AT_ANY_CHANGE = 1 | 2 | 4 | 0x1000000 | 0x40000000;
const BY_ID = 1;
const TRAPPED = 4;
const MAX_VECTORS = 1024;
const { ESRCH, EFAULT } = constants.errno;

export class SystemError extends Error {
  constructor(
    call: string,
    readonly errno: number,
  ) {
    const name = Object.entries(constants.errno).find(([, value]) => value === errno)?.[0];
    super(`${call} failed with ${name ?? errno}`);
  }
}

export function processMemory(pid: number): Memory {
  const [local, remote] = [new Uint32Array(4 * MAX_VECTORS), new Uint32Array(4 * MAX_VECTORS)];
  // The engine may move a small array, so its address cannot be handed out.
  const staging = new Uint8Array(4096);
  let known = {
    buffer: staging.buffer as ArrayBufferLike,
    address: Number(koffi.address(staging)),
  };

  function setVector(vectors: Uint32Array, index: number, address: number, length: number): void {
    vectors[4 * index] = address;
    vectors[4 * index + 1] = address / HIGH;
    vectors[4 * index + 2] = length;
  }

  /** Returns how many bytes it read. It stops at the first that is not there. */
  function gather(pieces: MemoryPiece[]): number {
    pieces.forEach(({ address, bytes }, i) => {
      const { buffer, byteOffset, length } = bytes;
      if (buffer !== known.buffer)
        known = { buffer, address: Number(koffi.address(bytes)) - byteOffset };
      setVector(local, i, known.address + byteOffset, length);
      setVector(remote, i, address, length);
    });
    const count = Number(readVectors(pid, local, pieces.length, remote, pieces.length, 0));
    if (count < 0 && koffi.errno() !== EFAULT)
      throw new SystemError('process_vm_readv', koffi.errno());
    return Math.max(0, count);
  }

  return {
    read(address, into) {
      if (!(address > 0 && address < 2 ** 53) || into.length === 0) return 0;
      if (into.length >= staging.length) return gather([{ address, bytes: into }]);
      const count = gather([{ address, bytes: staging.subarray(0, into.length) }]);
      into.set(staging.subarray(0, count));
      return count;
    },
    readAll: (pieces) =>
      pieces.length <= MAX_VECTORS && gather(pieces) === sumOf(pieces, ({ bytes }) => bytes.length),
  };
}

/**
 * Runs `work` while every thread of a process stands still. It uses ptrace, because the kernel
 * lets a traced process go when its tracer dies. After SIGSTOP it would stay stopped.
 * A thread that has not stopped when `tick` throws is let go only when this process ends.
 */
export function whileStopped<T>(
  pid: number,
  tick: () => void,
  work: (threads: ImageThread[]) => T,
): T {
  const seized = new Set<number>();
  try {
    const threads: ImageThread[] = [];
    // A thread may start another before it stops.
    for (let fresh; (fresh = seizeNewThreads(pid, seized)).length > 0;) {
      for (const id of fresh) {
        while (stateOf(id) === undefined) {
          tick();
          Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 0.1);
        }
        const registers = new BigUint64Array(64);
        if (ptrace(Request.registers, id, 0, koffi.address(registers)) < 0) continue;
        threads.push(threadOf(Array.from(registers, Number)));
      }
    }
    return work(threads);
  } finally {
    for (const id of seized) ptrace(Request.detach, id, 0, stateOf(id)?.signal ?? 0);
  }
}

function seizeNewThreads(pid: number, seized: Set<number>): number[] {
  const listed = readdirSync(`/proc/${pid}/task`).map(Number);
  return listed.filter((id) => {
    if (seized.has(id)) return false;
    if (ptrace(Request.seize, id, 0, 0) < 0) {
      // A thread that is ending refuses too. Permission is the same for all, so the first decides.
      if (koffi.errno() === ESRCH || id !== pid) return false;
      throw new SystemError('ptrace', koffi.errno());
    }
    seized.add(id);
    ptrace(Request.interrupt, id, 0, 0);
    return true;
  });
}

/**
 * Undefined while a thread runs. It may have stopped on its way to take a signal, which it must
 * get back. Only peeking leaves the signal with the kernel, should this process be killed.
 */
function stateOf(id: number): { signal: number } | undefined {
  const info = new Int32Array(32);
  if (waitid(BY_ID, id, info, PEEK_AT_ANY_CHANGE) < 0) return { signal: 0 };
  const [code, changed, status] = [info[2], info[4], info[6]];
  if (changed === 0) return undefined;
  // A stop that ptrace itself caused has an event above the signal's byte.
  return { signal: code === TRAPPED && status >> 8 === 0 ? status : 0 };
}
