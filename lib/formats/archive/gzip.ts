import { constants, createGunzip, gunzipSync } from 'node:zlib';
import { UserError } from '@/lib/util/errors';
import { asBuffer, hasMagic } from '../bytes';
import { mangled } from '../diagnose';
import type { InputBudget } from '../limits';

export const GZIP_MAGIC = '\x1f\x8b\x08';

/** Up to this size, data is unpacked at the first try. Larger data is measured first. */
const SMALL_BYTES = 64 * 1024 * 1024;
const MEASURING_BYTES = 256 * 1024;

export function isGzip(bytes: Uint8Array): boolean {
  return hasMagic(bytes, GZIP_MAGIC.slice(0, bytes.length)) && bytes.length >= 2;
}

/** Where the data is cut short, gives what there is of it. */
export async function gunzip(
  packed: Uint8Array,
  budget: InputBudget,
): Promise<{ bytes: Buffer; cutShort: boolean }> {
  try {
    return await inflate(packed, budget);
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    if (!code?.startsWith('Z_')) throw error;
    if (hasOnlyCrlf(asBuffer(packed))) throw mangled();
    throw new UserError(
      'corrupt',
      `The gzip data is damaged (${(error as Error).message}). Capture or copy it again.`,
    );
  }
}

async function inflate(
  packed: Uint8Array,
  budget: InputBudget,
): Promise<{ bytes: Buffer; cutShort: boolean }> {
  const small = inflateSmall(packed) ?? inflateSmall(withoutTrailingText(packed));
  if (small) {
    budget.spendBytes(small.length);
    return { bytes: small, cutShort: false };
  }
  const { size, cutShort } = await measure(packed, budget);
  if (cutShort && hasOnlyCrlf(asBuffer(packed))) throw mangled();
  const options = { finishFlush: constants.Z_SYNC_FLUSH, chunkSize: size + 2 * MEASURING_BYTES };
  return { bytes: gunzipSync(packed, options), cutShort };
}

/** Null where the data is large or faulty. Measuring it then tells which. */
function inflateSmall(packed: Uint8Array | null): Buffer | null {
  try {
    return (
      packed && gunzipSync(packed, { maxOutputLength: SMALL_BYTES, chunkSize: likelySize(packed) })
    );
  } catch {
    return null;
  }
}

/** Drops what a shell or `kubectl run --rm` printed after the data, whose last byte is zero. */
function withoutTrailingText(packed: Uint8Array): Uint8Array | null {
  const tail = asBuffer(packed).subarray(-1024).toString('latin1');
  const text = tail.slice(tail.lastIndexOf('\0') + 1);
  return /^[ -~\r\n]+$/.test(text) ? packed.subarray(0, -text.length) : null;
}

/** The trailer gives the size, unless the file is cut short. One buffer of it saves a copy. */
function likelySize(packed: Uint8Array): number {
  const stated = packed.length < 18 ? 0 : asBuffer(packed).readUInt32LE(packed.length - 4);
  const likely =
    stated <= Math.min(SMALL_BYTES, packed.length * 1032) && stated > packed.length / 2;
  return likely ? stated + constants.Z_MIN_CHUNK : constants.Z_DEFAULT_CHUNK;
}

/** Unpacks without keeping anything, so that a bomb is refused before it takes any memory. */
async function measure(
  packed: Uint8Array,
  budget: InputBudget,
): Promise<{ size: number; cutShort: boolean }> {
  let size = 0;
  try {
    for await (const chunk of createGunzip({ chunkSize: MEASURING_BYTES }).end(packed)) {
      size += chunk.length;
      budget.spendBytes(chunk.length);
    }
    return { size, cutShort: false };
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'Z_BUF_ERROR') throw error;
    return { size, cutShort: true };
  }
}

/** A terminal puts CR before every LF. In packed data, that all but never happens by chance. */
function hasOnlyCrlf(packed: Buffer): boolean {
  let count = 0;
  for (let at = packed.indexOf(10); at >= 0; at = packed.indexOf(10, at + 1), count++) {
    if (packed[at - 1] !== 13) return false;
  }
  return count > 0;
}
