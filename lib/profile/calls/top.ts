import type { z } from 'zod';
import type { CallPaths } from './paths';
import type { topRowSchema } from '../schemas/calls';

export type TopRow = z.infer<typeof topRowSchema>;

export interface Top {
  total: number;
  baseTotal: number;
  rows: TopRow[];
}

export const TOP_ORDERS = ['flat', 'cum', 'name', 'base', 'target'] as const;
export type TopOrder = (typeof TOP_ORDERS)[number];

/** One row for each name, in no order. With no base, the base's amounts are zero. */
export function top(paths: CallPaths): Top {
  const base = tally(paths, 0, paths.baseCount);
  const target = tally(paths, paths.baseCount, paths.values.length);
  const rows = paths.table.values.map((frame, name) => ({
    key: paths.table.key(name),
    frame,
    flat: target.flat[name],
    cum: target.cum[name],
    baseFlat: base.flat[name],
    baseCum: base.cum[name],
  }));
  return {
    total: target.total,
    baseTotal: base.total,
    rows: rows.filter((row) => row.flat || row.cum || row.baseFlat || row.baseCum),
  };
}

function tally(
  { table, names, starts, depths, step, values }: CallPaths,
  from: number,
  to: number,
): { total: number; flat: Float64Array; cum: Float64Array } {
  const flat = new Float64Array(table.values.length);
  const cum = new Float64Array(flat.length);
  const lastSeenIn = new Int32Array(flat.length).fill(-1);
  let total = 0;
  for (let path = from; path < to; path++) {
    const value = values[path];
    total += value;
    let name = -1;
    for (let left = depths[path], at = starts[path]; left > 0; left--, at += step) {
      name = names[at];
      if (lastSeenIn[name] === path) continue;
      lastSeenIn[name] = path;
      cum[name] += value;
    }
    if (name >= 0) flat[name] += value;
  }
  return { total, flat, cum };
}

const flatSize = (row: TopRow): number => Math.abs(row.flat - row.baseFlat);
const cumSize = (row: TopRow): number => Math.abs(row.cum - row.baseCum);

const SIZES: Record<TopOrder, (row: TopRow) => number> = {
  flat: flatSize,
  cum: cumSize,
  name: () => 0,
  base: (row) => Math.abs(row.baseFlat),
  target: (row) => Math.abs(row.flat),
};

/** Sorts in place: largest absolute value or change first, or by name from A. */
export function sortRows(rows: TopRow[], order: TopOrder): TopRow[] {
  const size = SIZES[order];
  const tieBreak = order === 'name' ? size : cumSize;
  return rows.sort(
    (a, b) => size(b) - size(a) || tieBreak(b) - tieBreak(a) || (a.key < b.key ? -1 : 1),
  );
}
