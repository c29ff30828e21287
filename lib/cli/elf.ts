import { open } from 'node:fs/promises';
import { UserError } from '@/lib/util/errors';
import { onDisk } from './on-disk';

/** A part of a binary that is mapped into memory. */
export interface Segment {
  offset: bigint;
  address: bigint;
  size: bigint;
}

const HEAD_BYTES = 65_536;
const LOADABLE = 1;

/** Where each field lies, by the width of the file's words. */
const LAYOUTS = {
  4: { table: 28, entrySize: 42, entries: 44, offset: 4, address: 8, size: 16 },
  8: { table: 32, entrySize: 54, entries: 56, offset: 8, address: 16, size: 32 },
};

/** Profiles give offsets into the file and addr2line takes addresses; segments join the two. */
export async function readSegments(path: string): Promise<Segment[]> {
  const head = await onDisk(path, async () => {
    const file = await open(path);
    const { buffer, bytesRead } = await file
      .read(Buffer.alloc(HEAD_BYTES), 0, HEAD_BYTES, 0)
      .finally(() => file.close());
    return buffer.subarray(0, bytesRead);
  });
  const refusal = new UserError(
    'bad_request',
    `${path}: --binary takes an ELF program or library.`,
  );
  if (head.toString('latin1', 0, 4) !== '\x7fELF') throw refusal;
  try {
    return segmentsOf(new DataView(head.buffer, head.byteOffset, head.length));
  } catch {
    throw refusal;
  }
}

function segmentsOf(view: DataView): Segment[] {
  const width = view.getUint8(4) === 2 ? 8 : 4;
  const littleEndian = view.getUint8(5) === 1;
  const layout = LAYOUTS[width];
  const word = (at: number): bigint =>
    width === 8 ? view.getBigUint64(at, littleEndian) : BigInt(view.getUint32(at, littleEndian));
  const segments: Segment[] = [];
  for (let i = 0; i < view.getUint16(layout.entries, littleEndian); i++) {
    const at = Number(word(layout.table)) + i * view.getUint16(layout.entrySize, littleEndian);
    if (view.getUint32(at, littleEndian) !== LOADABLE) continue;
    segments.push({
      offset: word(at + layout.offset),
      address: word(at + layout.address),
      size: word(at + layout.size),
    });
  }
  return segments;
}
