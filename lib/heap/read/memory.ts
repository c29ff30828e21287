import { UserError } from '@/lib/util/errors';

/**
 * Bytes by address: a process, a core or a file. Addresses are plain numbers, since user space
 * ends far below 2^53.
 */
export interface Memory {
  /** Fills as much of `into` as lies there without a gap, and returns how much that was. */
  read(address: number, into: Uint8Array): number;
  /** Fills many pieces of large arrays at once, where that is faster. False if any is not whole. */
  readAll?(pieces: MemoryPiece[]): boolean;
}

export interface ByteFile extends Memory {
  name: string;
  size: number;
}

export const WORD = 8;
export const HIGH = 2 ** 32;

export function damaged(problem: string): UserError {
  return new UserError('corrupt', `It is damaged: ${problem}.`);
}

export function hex(address: number): string {
  return `0x${address.toString(16)}`;
}

export function readExactly(file: ByteFile, offset: number, length: number): Buffer {
  if (offset + length <= file.size) {
    const bytes = Buffer.allocUnsafeSlow(length);
    if (file.read(offset, bytes) === length) return bytes;
  }
  throw new UserError('truncated', `${file.name} is cut short.`);
}

/** Reads from the first that has the address. */
export function layered(...layers: Memory[]): Memory {
  return {
    read(address, into) {
      let filled = 0;
      while (filled < into.length) {
        let count = 0;
        for (const layer of layers) count ||= layer.read(address + filled, into.subarray(filled));
        if (count === 0) break;
        filled += count;
      }
      return filled;
    },
  };
}

/** The last index whose key is at most `value`, or -1. Keys ascend. */
export function floorIndex(count: number, keyAt: (index: number) => number, value: number): number {
  let [low, high] = [0, count];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (keyAt(middle) <= value) low = middle + 1;
    else high = middle;
  }
  return low - 1;
}

export interface Extent {
  address: number;
  size: number;
}

/** The one that holds `address`, of extents in order of address. */
export function extentAt<T extends Extent>(extents: readonly T[], address: number): T | undefined {
  const found = extents[floorIndex(extents.length, (i) => extents[i].address, address)];
  return found && address < found.address + found.size ? found : undefined;
}

export interface MemoryPiece {
  address: number;
  bytes: Uint8Array;
}

export function memoryOfPieces(pieces: MemoryPiece[]): Memory {
  const extents = pieces.map((piece) => ({ ...piece, size: piece.bytes.length }));
  extents.sort((a, b) => a.address - b.address);
  return layered({
    read(address, into) {
      const piece = extentAt(extents, address);
      const bytes = piece?.bytes.subarray(address - piece.address).subarray(0, into.length) ?? [];
      into.set(bytes);
      return bytes.length;
    },
  });
}
