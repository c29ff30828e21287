import type { SnapshotInfo } from '@/lib/profile/model';
import { timeInName } from './name-time';

/** In order of trust. */
export type TimeSource = 'given' | 'content' | 'name' | 'file' | 'now';

/** Whether a time from this source says only when the file was written or received. */
export function isGuessedTime(source: string): boolean {
  return source === 'file' || source === 'now';
}

export interface CaptureTime {
  /** Whole milliseconds since the epoch. */
  at: number;
  source: TimeSource;
  /** The order is real but the distance to its neighbours is not, so rates mean nothing. */
  spacingInvented: boolean;
}

export interface TimeHints {
  /** The user's own word. It dates the file's last snapshot. */
  given?: number | null;
  /** The input's name or path. */
  name?: string;
  /** The input's modification time. */
  modifiedAt?: number | null;
  now: number;
}

type Timed = Pick<SnapshotInfo, 'kind' | 'source' | 'capturedAt' | 'elapsedMs'> & {
  format?: string;
};

/** The part of a `ReadFile` that bears on time. */
export interface TimedFile {
  entry: string | null;
  modifiedAt: number | null;
  snapshots: readonly Timed[];
}

export const INVENTED_SPACING_MS = 60_000;
/** One restart in a long log does not spoil its rates. */
const KNOWN_GAPS_TO_ONE_MADE_UP = 10;

/** One time for each of the file's snapshots. Undated ones rise, and end at the file's time. */
export function captureTimes(file: TimedFile, hints: TimeHints): CaptureTime[] {
  const { snapshots } = file;
  const { offsets, invented } = spaceOut(snapshots);
  const firstDated = snapshots.findIndex(({ capturedAt }) => capturedAt !== null);
  const placed = firstDated < 0 ? offsets : besideDated(snapshots, offsets, firstDated);
  const anchor = anchorOf(file, hints, firstDated >= 0);
  const shift = anchor ? anchor.at - placed.reduce((a, b) => Math.max(a, b), -Infinity) : 0;
  return snapshots.map((snapshot, i) => ({
    at: Math.round(placed[i] + shift),
    source: anchor?.source ?? 'content',
    spacingInvented: snapshot.capturedAt === null && invented.has(seriesOf(snapshot)),
  }));
}

function anchorOf(
  file: TimedFile,
  hints: TimeHints,
  dated: boolean,
): Pick<CaptureTime, 'at' | 'source'> | null {
  if (typeof hints.given === 'number') return { at: hints.given, source: 'given' };
  if (dated) return null;
  // An archive's name dates the bundle, so it says less about an entry than the entry's own time.
  const candidates: [number | null | undefined, TimeSource][] = [
    [timeInName(file.entry ?? ''), 'name'],
    [file.modifiedAt, 'file'],
    [timeInName(hints.name ?? ''), 'name'],
    [hints.modifiedAt, 'file'],
  ];
  for (const [at, source] of candidates) if (typeof at === 'number') return { at, source };
  return { at: hints.now, source: 'now' };
}

/** Each format of figures has a clock of its own, and shows another side of the same moments. */
function seriesOf({ kind, source, format }: Timed): string {
  return `${kind} ${source ?? ''} ${kind === 'metrics' ? format : ''}`;
}

/** Rising offsets from the first snapshot, and the series in which too many gaps were made up. */
function spaceOut(snapshots: readonly Timed[]): { offsets: number[]; invented: Set<string> } {
  const offsets: number[] = [];
  const balances = new Map<string, number>();
  const latest = new Map<string, number>();
  snapshots.forEach((snapshot, i) => {
    const series = seriesOf(snapshot);
    const previous = latest.get(series);
    let offset = i === 0 ? 0 : offsets[i - 1] + 1;
    if (previous !== undefined) {
      const gap = knownGap(snapshots[previous], snapshot);
      balances.set(series, (balances.get(series) ?? 0) + (gap ? 1 : -KNOWN_GAPS_TO_ONE_MADE_UP));
      offset = Math.max(offset, offsets[previous] + (gap ?? INVENTED_SPACING_MS));
    }
    offsets.push(offset);
    latest.set(series, i);
  });
  const invented = new Set(
    [...balances].filter(([, balance]) => balance < 0).map(([series]) => series),
  );
  return { offsets, invented };
}

function knownGap(earlier: Timed, later: Timed): number | null {
  if (earlier.capturedAt !== null && later.capturedAt !== null) {
    return later.capturedAt - earlier.capturedAt;
  }
  if (earlier.elapsedMs === undefined || later.elapsedMs === undefined) return null;
  return later.elapsedMs < earlier.elapsedMs
    ? null
    : Math.round(later.elapsedMs - earlier.elapsedMs);
}

/** Dated snapshots keep their dates, parted by a millisecond where a coarse clock repeats one. */
function besideDated(snapshots: readonly Timed[], offsets: number[], firstDated: number): number[] {
  const latest = new Map<string, { stated: number; at: number }>();
  let shift = (snapshots[firstDated].capturedAt ?? 0) - offsets[firstDated];
  return snapshots.map((snapshot, i) => {
    const stated = snapshot.capturedAt;
    if (stated === null) return offsets[i] + shift;
    const previous = latest.get(seriesOf(snapshot));
    const at = previous?.stated === stated ? previous.at + 1 : stated;
    latest.set(seriesOf(snapshot), { stated, at });
    shift = at - offsets[i];
    return at;
  });
}
