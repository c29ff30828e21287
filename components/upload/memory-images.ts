import { ApiError } from '@/components/ui/api';
import { IMAGE_HEAD_BYTES, memoryImageRefusal } from '@/lib/model/memory-image';

const GZIP = [0x1f, 0x8b];
const TAR = { blockBytes: 512, magicAt: 257, sizeAt: 124, sizeDigits: 12 };

function text(bytes: Uint8Array, start: number, length: number): string {
  return String.fromCharCode(...bytes.subarray(start, start + length));
}

/** Returns a function that passes over `skip` bytes of the stream, and gives the next block. */
function blockReader(
  reader: ReadableStreamDefaultReader<Uint8Array>,
): (skip: number) => Promise<Uint8Array> {
  let chunk: Uint8Array = new Uint8Array();
  return async (skip) => {
    const block = new Uint8Array(TAR.blockBytes);
    for (let at = -skip; at < block.length;) {
      if (chunk.length === 0) {
        const { value } = await reader.read();
        if (!value) return block.subarray(0, Math.max(0, at));
        chunk = value;
      }
      const taken = chunk.subarray(0, at < 0 ? -at : block.length - at);
      if (at >= 0) block.set(taken, at);
      at += taken.length;
      chunk = chunk.subarray(taken.length);
    }
    return block;
  };
}

/** Looks at the start of the file, or of each file in a tar archive. */
async function refusalIn(next: (skip: number) => Promise<Uint8Array>): Promise<string | undefined> {
  let block = await next(0);
  while (text(block, TAR.magicAt, 5) === 'ustar') {
    const size = parseInt(text(block, TAR.sizeAt, TAR.sizeDigits), 8) || 0;
    const refusal = size > 0 && memoryImageRefusal(await next(0));
    if (refusal) return `${text(block, 0, 100).split('\0')[0]}: ${refusal}`;
    block = await next(Math.max(0, Math.ceil(size / TAR.blockBytes) - 1) * TAR.blockBytes);
  }
  return memoryImageRefusal(block);
}

/** Keeps a core or a heap dump on this machine. One in a zip is skipped by the server instead. */
export async function refuseMemoryImages(file: Blob): Promise<void> {
  const head = new Uint8Array(await file.slice(0, IMAGE_HEAD_BYTES).arrayBuffer());
  const isGzip = GZIP.every((byte, i) => head[i] === byte);
  const stream = isGzip
    ? file.stream().pipeThrough(new DecompressionStream('gzip'))
    : file.stream();
  const reader = stream.getReader();
  // The server names the fault of a damaged file.
  const refusal = await refusalIn(blockReader(reader)).catch(() => undefined);
  await reader.cancel().catch(() => undefined);
  if (refusal) throw new ApiError(422, 'unknown_format', refusal);
}
