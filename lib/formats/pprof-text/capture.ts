import { formatValue } from '@/lib/util/display';
import { SnapshotBuilder } from '@/lib/profile/builder';
import type { SampleType, Snapshot } from '@/lib/profile/model';
import { pprofKind } from '../pprof-kind';
import type { SnapshotStart } from '../text/format';
import { agree } from './amount';
import { parseTime, type Heading } from './heading';
import { sumOf, type PprofListing } from './listing';
import { mergeListings, type Merged } from './merge';

/** The listings of one sample type. */
export interface SampleTypeListings extends SampleType {
  listings: PprofListing[];
  /** It was made with `-base` or `-diff_base`, or by `?seconds=N`. */
  isDifference: boolean;
}

/** All that a paste shows of one profile. */
export interface PastedProfile {
  heading: Heading;
  origin: SnapshotStart;
  columns: SampleTypeListings[];
  /** It is a C allocator's profile, printed by jeprof or gperftools' pprof. */
  isNative: boolean;
}

type Warn = (message: string) => void;

/** Null where no row has a value of its own. */
export function snapshotOf(
  { heading, columns, isNative }: PastedProfile,
  warn: Warn,
): Snapshot | null {
  const merged = columns.map(({ type, listings }) =>
    mergeListings(listings, type.startsWith('goroutine')),
  );
  const builder = new SnapshotBuilder(columns.map(({ type, unit }) => ({ type, unit })));
  merged.forEach(({ rows }, column) => {
    for (const { frames, value, traits } of rows) {
      if (value === 0) continue;
      const values = columns.map((_, i) => (i === column ? value : 0));
      builder.add(
        builder.stack(frames.map((frame) => builder.frame(frame))),
        values,
        traits && builder.traits(traits),
      );
    }
  });
  const main = Math.max(
    0,
    columns.findIndex(({ type }) => type === 'inuse_space'),
  );
  const { program, buildId, durationMs, time } = heading;
  const snapshot = builder.build({
    kind: 'other',
    format: `pprof-${merged[main].hasStacks ? 'traces' : columns[main].listings[0].view}`,
    defaultType: columns[main].type,
    program,
    buildId,
    durationMs,
  });
  if (snapshot.sampleStacks.length === 0) return null;
  snapshot.capturedAt = time ? parseTime(time, warn) : null;
  snapshot.kind = isNative ? 'native' : pprofKind(snapshot, '');
  const deltaTypes = columns.filter(({ isDifference }) => isDifference).map(({ type }) => type);
  if (deltaTypes.length > 0) {
    snapshot.deltaTypes = deltaTypes;
    warn(
      'This listing holds the change between two profiles (as from -base or ?seconds=N), not the amounts in use.',
    );
  }
  const gaps = columns.map((column, i) => gapIn(column, merged[i], warn));
  const callers = merged.some(({ hasStacks }) => !hasStacks);
  if (callers)
    warn(
      'A pprof listing has no stacks, so callers are unknown. The profile itself has them: pprof keeps those that it fetched in ~/pprof.',
    );
  if (callers || gaps.some((gap) => gap !== 0)) {
    // The total above a difference is that of the base, or of all changes without their signs.
    const totals = columns.flatMap(({ type, isDifference }, i) => {
      const whole = gaps[i] === 0 ? sumOf(merged[i].rows) : merged[i].total;
      return whole && !isDifference ? [[type, whole.value] as const] : [];
    });
    snapshot.omitted = {
      ...(totals.length > 0 && { totals: Object.fromEntries(totals) }),
      ...(gaps[main] !== undefined && { mostPerRow: gaps[main] }),
      ...(callers && { callers }),
    };
  }
  return snapshot;
}

/** Warns of what the column lacks. Returns the most that a missing row can hold, if that is known. */
function gapIn(
  { listings, unit, type, isDifference }: SampleTypeListings,
  merged: Merged,
  warn: Warn,
): number | undefined {
  const { total, rows, hasStacks, isCumulative } = merged;
  if (isCumulative) {
    warn(
      type.startsWith('goroutine')
        ? 'Where the goroutines wait is a guess, based on the cum column. A dump (?debug=2) shows where each one waits.'
        : 'The listed function has no flat value, so each line shows its cumulative value (cum).',
    );
  }
  const listed = sumOf(rows);
  // Another function of the same stacks may have been the one to be placed.
  if (isCumulative && type.startsWith('goroutine')) return undefined;
  if (total && !isDifference && agree(listed, total)) return 0;
  const isCutShort = listings.some((each) => each.isCutShort);
  if (isCutShort) warn('The pprof listing is cut short, or has lost some of its lines.');
  if (!total) return hasStacks && !isCutShort ? 0 : undefined;
  const bounds = listings.flatMap(({ mostPerRow }) => mostPerRow ?? []);
  if (isDifference) return bounds.length > 0 ? Math.min(...bounds) : undefined;
  const [shown, whole] = [listed, total].map(({ value }) => formatValue(value, unit));
  if (listed.value > total.value) {
    warn(`The pprof listing is garbled: its rows add up to ${shown}, but its total is ${whole}.`);
    return undefined;
  }
  const most = bounds.reduce((a, b) => Math.min(a, b), total.value - listed.value);
  warn(
    `The listing shows ${shown} of ${whole} (${type}). A row that it leaves out holds at most ${formatValue(most, unit)}.`,
  );
  return most;
}
