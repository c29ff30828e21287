import { UserError } from '@/lib/util/errors';
import { WORD } from '../read/memory';
import { ALIGNMENT, Chunk, type Region } from './region';

const FIRST_CHUNK_BYTES = 16 << 20;
/** Node.js 20 has no larger buffer. */
const MAX_CHUNK_BYTES = 2 ** 32;
/** Up to here the index of a half word is a small integer to the engine. */
const MAX_SHARED_CHUNK_BYTES = 2 ** 30;

/**
 * Hands out room for copies. Each chunk is as large as all before it, because a new buffer sets off
 * a full collection, and one for every few megabytes would make the time grow with the square of
 * the heap. Room that is never written takes no memory.
 */
export class ChunkStore {
  private readonly chunks: Chunk[] = [];
  private total = 0;

  place(region: Region): void {
    const size = Math.ceil(region.size / ALIGNMENT) * ALIGNMENT;
    if (size > MAX_CHUNK_BYTES) {
      throw new UserError('limit_exceeded', 'One object with pointers is larger than 4 GiB.');
    }
    const chunk = this.withRoom(size);
    region.chunk = chunk;
    region.firstWord = chunk.used / WORD;
    chunk.used += size;
  }

  /** For refilling, as touching new memory costs more than copying. No pointer may have been marked. */
  reset(): void {
    for (const chunk of this.chunks) chunk.used = 0;
  }

  private withRoom(size: number): Chunk {
    for (const chunk of this.chunks) if (chunk.used + size <= chunk.bytes.length) return chunk;
    const usual = Math.min(Math.max(FIRST_CHUNK_BYTES, this.total), MAX_SHARED_CHUNK_BYTES);
    const chunk = new Chunk(Math.max(size, usual));
    this.chunks.push(chunk);
    this.total += chunk.bytes.length;
    return chunk;
  }
}
