import { UserError } from '@/lib/util/errors';
import type { Snapshot } from '@/lib/profile/model';
import { DAY } from '@/lib/util/units';
import type { Limits } from '../limits';
import { textChunks } from '../text/decode';
import { instanceName } from './prefix';
import { timeInStamp, type StampTime } from '../text/stamp';
import { Unwrapper, type FoundSnapshot } from './unwrap';

const CYCLE_MS = { midnight: DAY, year: 366 * DAY };

/** Reversing holds the whole text in memory, and exports from a log viewer are small. */
const LARGEST_REVERSED_BYTES = 32 * 1024 * 1024;

interface Pass {
  found: FoundSnapshot[];
  warnings: Set<string>;
  misplacedLines: number;
  declined?: string;
}

/** Every snapshot in a text, in order. None where it holds no known format. */
export function readText(
  bytes: Uint8Array,
  limits: Limits,
  warn: (message: string) => void,
): Snapshot[] {
  let pass = readPass(textChunks(bytes, limits, warn), limits);
  // Log viewers export the newest line first.
  if (pass.misplacedLines > 1 && bytes.length <= LARGEST_REVERSED_BYTES) {
    const lines = [...textChunks(bytes, limits, warn)].join('').split('\n');
    const reversed = readPass([`${lines.reverse().join('\n')}\n`], limits);
    if (reversed.found.length > 0 && reversed.misplacedLines * 2 < pass.misplacedLines) {
      pass = reversed;
      warn('The lines run from newest to oldest, so they were read from the bottom up.');
    }
  }
  if (pass.found.length === 0 && pass.declined)
    throw new UserError('unknown_format', pass.declined);
  pass.warnings.forEach((warning) => warn(warning));
  const found = pass.found.sort((a, b) => a.origin.position - b.origin.position);
  nameSources(found);
  applyStamps(found);
  borrowUptime(found);
  return found.map(({ snapshot }) => snapshot);
}

function readPass(chunks: Iterable<string>, limits: Limits): Pass {
  const warnings = new Set<string>();
  const unwrapper = new Unwrapper(limits, (warning) => warnings.add(warning));
  for (const chunk of chunks) unwrapper.takeText(chunk, true);
  const found = unwrapper.end();
  return {
    found,
    warnings,
    misplacedLines: unwrapper.misplacedLines,
    declined: unwrapper.declined,
  };
}

function nameSources(found: FoundSnapshot[]): void {
  const names = found.map(({ snapshot, stream }) => snapshot.source ?? instanceName(stream.source));
  const several = new Set(names).size > 1;
  found.forEach(({ snapshot }, i) => {
    if (several && names[i]) snapshot.source = names[i];
    else delete snapshot.source;
  });
}

/** A full date gives `capturedAt`. A clock that starts again each day or year gives `elapsedMs`. */
function applyStamps(found: FoundSnapshot[]): void {
  let previous: StampTime | null = null;
  let carried = 0;
  for (const { snapshot, origin } of found) {
    const time = timeInStamp(origin.stamp);
    if (!time) continue;
    if (time.since === 'epoch') {
      snapshot.capturedAt ??= time.ms;
      continue;
    }
    const cycle = CYCLE_MS[time.since];
    if (previous?.since === time.since && time.ms < previous.ms - cycle / 2) carried += cycle;
    previous = time;
    snapshot.elapsedMs ??= time.ms + carried;
  }
}

/** Figures with no clock, amid a GC trace, are of about the time of the collection before them. */
function borrowUptime(found: FoundSnapshot[]): void {
  const uptimes = new Map<FoundSnapshot['stream'], number>();
  for (const { snapshot, stream } of found) {
    const uptime = snapshot.format === 'gctrace' ? snapshot.elapsedMs : uptimes.get(stream);
    if (uptime === undefined || snapshot.kind !== 'metrics') continue;
    // A millisecond later, so that two in a row stay apart.
    uptimes.set(stream, uptime + 1);
    if (snapshot.capturedAt === null) snapshot.elapsedMs ??= uptime;
  }
}
