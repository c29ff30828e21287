import { SnapshotBuilder } from '@/lib/profile/builder';
import type { Frame, Snapshot } from '@/lib/profile/model';
import { formatDuration, plural } from '@/lib/util/display';
import { UserError } from '@/lib/util/errors';
import { goVersionOf } from '../go-version';
import type { SiteTally } from './census';
import { HEADER_BYTES, traceVersion } from './detect';
import { Cut, generationsOf } from './generations';
import { TraceReplay } from './replay';
import { summarise } from './summarise';
import { Damage, type TraceBytes } from './wire';

const VERSIONS = { oldest: 22, newest: 26 };
/** The releases that wrote each of the older formats, where that is more than one. */
const WRITERS = new Map([
  [5, '1.5 or 1.6'],
  [11, '1.11 to 1.18'],
  [19, '1.19 or 1.20'],
]);
const RECORD = 'curl -o app.trace "http://HOST:6060/debug/pprof/trace?seconds=5"';

type Warn = (message: string) => void;

export function readTraceBytes(bytes: Uint8Array, warn: Warn): Snapshot {
  const read = (offset: number, length: number): Uint8Array =>
    bytes.subarray(offset, offset + length);
  return readTrace({ size: bytes.length, read }, warn);
}

export function readTrace(trace: TraceBytes, warn: Warn): Snapshot {
  const version = supportedVersion(trace);
  const { replay, fault } = playWhole(trace, version);
  if (replay.generations === 0) throw refusal(fault);
  if (fault) {
    const whole = `${plural(replay.generations, 'whole generation')}, the first ${formatDuration(replay.nowMs)}`;
    const what = fault instanceof Cut ? 'cut short' : `cut short or damaged (${fault.message})`;
    warn(`The trace is ${what}. Leakscope read ${whole}, and left out the rest.`);
  }
  replay.timeline.finish(replay.nowMs);
  return snapshotOf(replay);
}

function supportedVersion(trace: TraceBytes): number {
  const version = traceVersion(trace.read(0, Math.min(trace.size, HEADER_BYTES))) ?? 0;
  const { oldest, newest } = VERSIONS;
  if (version >= oldest && version <= newest) return version;
  const advice =
    version < oldest
      ? 'Build the program with a newer Go, or open this one with "go tool trace".'
      : 'Upgrade Leakscope, or open it with "go tool trace".';
  throw new UserError(
    'unknown_format',
    `This is an execution trace of Go ${WRITERS.get(version) ?? `1.${version}`}. Leakscope reads those of Go 1.${oldest} to 1.${newest}. ${advice}`,
  );
}

/** Plays the generations up to the first that is not whole, and no part of that one. */
function playWhole(
  trace: TraceBytes,
  version: number,
  most = Infinity,
): { replay: TraceReplay; fault?: Error } {
  const replay = new TraceReplay(trace);
  let begun = 0;
  try {
    for (const generation of generationsOf(trace, version)) {
      begun++;
      replay.play(generation);
      if (begun === most) break;
    }
    return { replay };
  } catch (fault) {
    if (!(fault instanceof Cut || fault instanceof Damage)) throw fault;
    // Half a generation cannot be taken back, so the whole ones are played again.
    const isTainted = begun > replay.generations && replay.generations > 0;
    return { ...(isTainted ? playWhole(trace, version, replay.generations) : { replay }), fault };
  }
}

function refusal(fault: Error | undefined): UserError {
  if (fault instanceof Damage) {
    return new UserError(
      'corrupt',
      `The execution trace is cut short or damaged in its first generation: ${fault.message}. Record it again, straight to a file: ${RECORD}`,
    );
  }
  return new UserError(
    'truncated',
    'The execution trace is cut short within its first generation, so none of it can be read. Let the download finish, or call trace.Stop before the program exits.',
  );
}

const placeholder = (name: string): Frame => ({ function: name, file: '', line: 0 });
const ROOTS: Record<SiteTally['kind'], Frame> = {
  go: placeholder('(started by the runtime)'),
  earlier: placeholder('(started before the trace)'),
  callback: placeholder('(called from C)'),
};

/** Its samples are the creation stacks, each with the function that was started as its leaf. */
function snapshotOf(replay: TraceReplay): Snapshot {
  const { census, startedAt, nowMs } = replay;
  const types = ['started', 'ended', 'goroutine'];
  const builder = new SnapshotBuilder(types.map((type) => ({ type, unit: 'count' })));
  for (const { kind, entry, stack, started, ended, alive } of census.sites) {
    if (ended + alive === 0) continue;
    const callers = census.frames(stack);
    const frames = [...(entry ? [entry] : []), ...(callers.length > 0 ? callers : [ROOTS[kind]])];
    builder.add(builder.stack(frames.map((frame) => builder.frame(frame))), [
      started,
      ended,
      alive,
    ]);
  }
  const snapshot = builder.build({
    kind: 'trace',
    format: 'go-trace',
    capturedAt: startedAt !== undefined && startedAt > 0 ? Math.round(startedAt + nowMs) : null,
    durationMs: Math.round(nowMs),
    defaultType: 'goroutine',
    goVersion: goVersionOf(census.stacks.frames.values),
  });
  return { ...snapshot, detail: summarise(replay) };
}
