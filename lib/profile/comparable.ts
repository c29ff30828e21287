import { SnapshotBuilder } from './builder';
import { countsGoroutines } from './kinds';
import {
  frameKey,
  stackFrames,
  totalsOf,
  type Frame,
  type Snapshot,
  type SnapshotInfo,
} from './model';
import { siteOf } from './origin';
import { columnOf } from './sample-type';

/** What a comparison must say where a side leaves samples out. */
export function comparisonNote(
  base: Pick<SnapshotInfo, 'omitted'>,
  target: Pick<SnapshotInfo, 'omitted'>,
): string | undefined {
  const notes = [];
  const partial = Object.entries({ base, target }).filter(
    ([, { omitted }]) => omitted && omitted.mostPerRow !== 0,
  );
  if (partial.length > 0) {
    const who = partial.length > 1 ? 'Both sides leave' : `The ${partial[0][0]} leaves`;
    notes.push(
      `${who} rows out. Only changes that are certain despite the missing rows are shown, so the real changes may be larger.`,
    );
  }
  if (base.omitted?.callers || target.omitted?.callers)
    notes.push('A pprof listing has no stacks, so callers are not compared.');
  return notes.join(' ') || undefined;
}

/**
 * The two sides, made fit to subtract. A row that was cut off one side would show as growth, or as
 * a fix, so that side is given as much of it as it can have held. Where a side has no callers,
 * both lose theirs.
 */
export function comparable(base: Snapshot, target: Snapshot): [base: Snapshot, target: Snapshot] {
  if (!base.omitted && !target.omitted) return [base, target];
  const flatten = [base, target].some(({ omitted }) => omitted?.callers);
  const hasLines = [base, target].every((side) =>
    side.sampleStacks.every((_, i) => mainFrame(side, i).line > 0),
  );
  // pprof may have trimmed the paths of one side.
  const files = new Map(
    [base, target].flatMap(({ stacks }) =>
      stacks.frames.map((frame) => [frame.function, frame.file]),
    ),
  );
  const alone = ({ function: name, line }: Frame): Frame =>
    hasLines
      ? { function: name, file: files.get(name) ?? '', line }
      : { function: name, file: '', line: 0 };
  const rowsOf = (side: Snapshot): Row[] =>
    Array.from(side.sampleStacks, (stack, sample) => {
      const main = mainFrame(side, sample);
      const frames = flatten ? [alone(main)] : stackFrames(side.stacks, stack);
      // A dump and a profile show one goroutine with different frames around its site.
      const named = !flatten && countsGoroutines(side.kind) ? [main] : frames;
      return { key: named.map(frameKey).join('\n'), frames, sample };
    });
  const [before, after] = [base, target].map((snapshot) => ({ snapshot, rows: rowsOf(snapshot) }));
  return [completed(before, after, flatten), completed(after, before, flatten)];
}

interface Row {
  key: string;
  frames: Frame[];
  sample: number;
}

interface Side {
  snapshot: Snapshot;
  rows: Row[];
}

/** The frame by which `pprof top` lists a sample. For a goroutine that would be runtime.gopark. */
function mainFrame({ stacks, sampleStacks, kind }: Snapshot, sample: number): Frame {
  const frames = stackFrames(stacks, sampleStacks[sample]);
  const site = countsGoroutines(kind) ? siteOf(frames, kind)?.frame : undefined;
  return site ?? frames[0] ?? { function: '', file: '', line: 0 };
}

function completed(own: Side, other: Side, flatten: boolean): Snapshot {
  const { snapshot } = own;
  if (!snapshot.omitted && !flatten) return snapshot;
  const { sampleTypes, values, goroutines } = snapshot;
  const builder = new SnapshotBuilder(sampleTypes);
  const add = ({ snapshot: from }: Side, { frames, sample }: Row, amounts: number[]): number =>
    builder.add(
      builder.stack(frames.map((frame) => builder.frame(frame))),
      amounts,
      builder.traits(from.traits[from.sampleTraits[sample]]),
    );
  const samples = own.rows.map((row) =>
    add(
      own,
      row,
      values.map((column) => column[row.sample]),
    ),
  );
  sampleTypes.forEach(({ type }, column) => {
    const theirs = other.snapshot.values[columnOf(other.snapshot, type)];
    const most = mostUnlisted(snapshot, type);
    if (!theirs || most === 0) return;
    const listed = new Set(
      own.rows.filter(({ sample }) => values[column][sample] !== 0).map(({ key }) => key),
    );
    const room = new Map<string, number>();
    for (const row of other.rows) {
      if (listed.has(row.key)) continue;
      const amount = Math.min(theirs[row.sample], room.get(row.key) ?? most);
      if (amount <= 0) continue;
      room.set(row.key, (room.get(row.key) ?? most) - amount);
      add(
        other,
        row,
        sampleTypes.map((_, i) => (i === column ? amount : 0)),
      );
    }
  });
  return builder.build(
    snapshot,
    goroutines && { ...goroutines, samples: goroutines.samples.map((sample) => samples[sample]) },
  );
}

function mostUnlisted(snapshot: Snapshot, type: string): number {
  const { omitted, defaultType = snapshot.sampleTypes[0].type } = snapshot;
  if (!omitted) return 0;
  const rest = (omitted.totals?.[type] ?? Infinity) - totalsOf(snapshot)[type];
  return Math.max(
    0,
    Math.min(rest, (type === defaultType ? omitted.mostPerRow : undefined) ?? Infinity),
  );
}

/** The whole profile's total: the stated one where rows are left out. */
export function wholeTotal(snapshot: Snapshot, type: string): number {
  const own = snapshot.sampleTypes[columnOf(snapshot, type)].type;
  return snapshot.omitted?.totals?.[own] ?? totalsOf(snapshot)[own];
}
