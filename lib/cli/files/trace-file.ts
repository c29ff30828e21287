import { closeSync, openSync, readSync, statSync } from 'node:fs';
import type { ReadResult } from '@/lib/formats/read';
import { HEADER_BYTES, looksLikeTrace } from '@/lib/formats/trace/detect';
import { UserError } from '@/lib/util/errors';

/**
 * Reads an execution trace from its file a batch at a time, so no limit on its size is needed.
 * Gives nothing for any other input, or for a path that cannot be opened.
 */
export async function readTraceFile(
  path: string,
): Promise<(ReadResult & { modifiedAt: number }) | undefined> {
  const opened = openRegular(path);
  if (!opened) return undefined;
  const { file, size, modifiedAt } = opened;
  function read(offset: number, length: number): Uint8Array {
    const bytes = Buffer.allocUnsafe(length);
    if (readSync(file, bytes, 0, length, offset) === length) return bytes;
    throw new UserError('truncated', 'The file shrank while it was being read.');
  }
  try {
    const head = Buffer.alloc(HEADER_BYTES);
    if (!looksLikeTrace(head.subarray(0, readSync(file, head)))) return undefined;
    const { readTrace } = await import('@/lib/formats/trace/read');
    const warnings: string[] = [];
    const snapshots = [readTrace({ size, read }, (warning) => warnings.push(warning))];
    const files = [{ entry: null, bytes: new Uint8Array(), modifiedAt: null, snapshots, warnings }];
    return { files, warnings: [...warnings], skipped: [], modifiedAt };
  } finally {
    closeSync(file);
  }
}

/** A pipe is left unopened, since its first bytes could not be read again. */
function openRegular(path: string): { file: number; size: number; modifiedAt: number } | undefined {
  try {
    const entry = statSync(path);
    if (!entry.isFile()) return undefined;
    return { file: openSync(path, 'r'), size: entry.size, modifiedAt: Math.round(entry.mtimeMs) };
  } catch {
    return undefined;
  }
}
