import type { z } from 'zod';
import { comparable, comparisonNote, wholeTotal } from '../comparable';
import { stackCount, type Snapshot } from '../model';
import { toPaths } from './paths';
import { chooseType, columnOf } from '../sample-type';
import { sortRows, top } from './top';
import type { diffSchema } from '../schemas/calls';

export const DEFAULT_DIFF_ROWS = 50;

export interface DiffOptions {
  type?: string;
  /** How many functions to list. 0 lists all. */
  top?: number;
}

export type Diff = z.infer<typeof diffSchema>;

export function diff(base: Snapshot, target: Snapshot, options: DiffOptions = {}): Diff {
  const { type, unit } = chooseType(target, base, options.type);
  const rest = withoutUnchanged(...comparable(base, target), type);
  const { rows, total, baseTotal } = top(toPaths(rest.target, rest.base, { type }));
  const changed = rows.filter((row) => row.flat !== row.baseFlat || row.cum !== row.baseCum);
  const functions = sortRows(changed, 'flat')
    .slice(0, (options.top ?? DEFAULT_DIFF_ROWS) || undefined)
    .map((row) => ({ name: row.key, flat: row.flat - row.baseFlat, cum: row.cum - row.baseCum }));
  const before = base.omitted?.totals ? wholeTotal(base, type) : baseTotal + rest.unchanged;
  const after = target.omitted?.totals ? wholeTotal(target, type) : total + rest.unchanged;
  return {
    type,
    unit,
    total: after - before,
    baseTotal: before,
    targetTotal: after,
    note: comparisonNote(base, target),
    changed: changed.length,
    functions,
  };
}

/** Stored snapshots share a stack table, so the many samples that cancel out need not be walked. */
function withoutUnchanged(
  base: Snapshot,
  target: Snapshot,
  type: string,
): { base: Snapshot; target: Snapshot; unchanged: number } {
  if (base.stacks !== target.stacks) return { base, target, unchanged: 0 };
  const [before, after] = [base, target].map((side) => side.values[columnOf(side, type)].slice());
  const baseSampleOf = new Int32Array(stackCount(base.stacks)).fill(-1);
  for (let i = 0; i < before.length; i++) baseSampleOf[base.sampleStacks[i]] = i;
  let unchanged = 0;
  for (let i = 0; i < after.length; i++) {
    const twin = baseSampleOf[target.sampleStacks[i]];
    if (twin < 0 || before[twin] !== after[i]) continue;
    unchanged += after[i];
    before[twin] = after[i] = 0;
  }
  const having = (side: Snapshot, column: Float64Array): Snapshot => ({
    ...side,
    values: side.values.with(columnOf(side, type), column),
  });
  return { base: having(base, before), target: having(target, after), unchanged };
}
