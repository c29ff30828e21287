import { looksLikeSummary } from '@/lib/formats/holders/detect';
import { readInput } from '@/lib/formats/read';
import type { ByteFile } from '@/lib/heap/read/memory';
import { siteMatcher } from '@/lib/heap/site';
import { narrowed } from '@/lib/holders/rows';
import { captureOf } from '@/lib/holders/snapshot';
import type { HoldersCapture } from '@/lib/model/holders';
import { sumOf } from '@/lib/util/collections';
import { isUserError, UserError } from '@/lib/util/errors';
import { environmentLimits } from './inputs';

/** A capture from `--output`, or goref's profile. Undefined for any other file. */
export async function readSavedCapture(file: ByteFile): Promise<HoldersCapture | undefined> {
  const limits = environmentLimits();
  if (file.size > limits.lineBytes) return undefined;
  const bytes = Buffer.alloc(file.size);
  file.read(0, bytes);
  const read = await readInput(bytes, { limits }).catch((error: unknown) => {
    if (!isUserError(error) || looksLikeSummary(bytes)) throw error;
  });
  const captures = read?.files.flatMap(({ snapshots }) => captureOf(snapshots[0]) ?? []) ?? [];
  if (captures.length < 2) return captures[0];
  throw new UserError(
    'bad_request',
    'The file contains several captures. Unpack it, or pass it to leakscope analyze.',
  );
}

/** The capture as it would have been with `--site`. */
export function withSite(capture: HoldersCapture, site: string | undefined): HoldersCapture {
  if (site === undefined || site === capture.site) return capture;
  if (capture.site !== null || capture.sampleRate === 0) {
    const cause =
      capture.site === null ? 'has no allocation stacks' : 'was taken with another --site';
    throw new UserError('bad_request', `The capture ${cause}, so --site cannot filter it.`);
  }
  const matches = siteMatcher(site);
  const holders = narrowed(capture.holders, ({ stack }) =>
    stack.some((frame) => matches(frame.function)),
  );
  const known = sumOf(
    capture.holders.flatMap(({ allocations }) => allocations),
    ({ bytes }) => bytes,
  );
  const unsampledBytes = Math.max(0, capture.reachableBytes - known);
  return { ...capture, site, unsampledBytes, holders: holders.sort((a, b) => b.bytes - a.bytes) };
}
