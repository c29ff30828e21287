import type { z } from 'zod';
import { captureOf, stepLabels } from '@/lib/holders/snapshot';
import { diff, type Diff, type DiffOptions } from '@/lib/profile/calls/diff';
import { isFunction } from '@/lib/profile/names';
import { around, invert, netChange, type CallPaths } from '@/lib/profile/calls/paths';
import { searchMatcher } from '@/lib/profile/search';
import type { Selection } from '@/lib/profile/series/selection';
import { sortRows, top } from '@/lib/profile/calls/top';
import { flameTree } from '@/lib/profile/calls/tree';
import type { Store } from '@/lib/store/store';
import { loadSides, pathsOf } from './load';
import type { FlameQuery, FunctionQuery, TopQuery } from './queries';
import type { flameViewSchema, functionViewSchema, topViewSchema } from './schemas/stacks';

/** As many frames as d3-flame-graph redraws without a stall. */
const FLAME_NODES = 700;
const LINES_OF_A_FUNCTION = 20;

export type FlameView = z.infer<typeof flameViewSchema>;

export async function flameView(store: Store, query: FlameQuery): Promise<FlameView> {
  const sides = await loadSides(store, query);
  const { paths, ...measured } = pathsOf(sides, query);
  const oriented = orient(paths, query);
  const tree = flameTree(query.net && query.base ? netChange(oriented) : oriented, {
    zoom: query.zoom,
    search: searchMatcher(query.search),
    maxNodes: FLAME_NODES,
    minShare: 0.002,
  });
  if (sides.target.snapshot.kind !== 'holders') return { ...measured, ...tree };
  const steps = stepLabels(
    [sides.base, sides.target].flatMap((side) => (side && captureOf(side.snapshot)) ?? []),
  );
  return {
    ...measured,
    ...tree,
    labels: tree.frames.map((frame) => steps.get(frame.function) ?? frame.function),
  };
}

function orient(paths: CallPaths, { tree, fn }: FlameQuery): CallPaths {
  if (tree === 'inverted') return invert(paths);
  if (tree === 'calls' || !fn) return paths;
  const chosen = paths.table.values.map(isFunction(fn));
  return around(paths, (name) => chosen[name], tree);
}

export type TopView = z.infer<typeof topViewSchema>;

export async function topView(store: Store, query: TopQuery): Promise<TopView> {
  const { paths, ...measured } = pathsOf(await loadSides(store, query), query);
  const { rows, ...totals } = top(paths);
  const matches = searchMatcher(query.search);
  const found = sortRows(matches ? rows.filter((row) => matches(row.frame)) : rows, query.sort);
  if (query.reverse) found.reverse();
  return { ...measured, ...totals, rowCount: found.length, rows: found.slice(0, query.limit) };
}

export type FunctionView = z.infer<typeof functionViewSchema>;

export async function functionView(store: Store, query: FunctionQuery): Promise<FunctionView> {
  const { paths, ...measured } = pathsOf(await loadSides(store, query), { ...query, by: 'line' });
  const isWanted = isFunction(query.fn);
  const { rows, total } = top(paths);
  const lines = sortRows(
    rows.filter((row) => isWanted(row.frame)),
    'cum',
  );
  // A recursive stack passes through several lines, so their cumulative values do not add up.
  const chosen = paths.table.values.map(isWanted);
  const through = top(around(paths, (name) => chosen[name], 'callers'));
  return {
    ...measured,
    total,
    flat: lines.reduce((sum, row) => sum + row.flat, 0),
    baseFlat: lines.reduce((sum, row) => sum + row.baseFlat, 0),
    cum: through.total,
    baseCum: through.baseTotal,
    lines: lines.slice(0, LINES_OF_A_FUNCTION),
  };
}

export async function diffView(
  store: Store,
  query: DiffOptions & { base: Selection; target: Selection },
): Promise<Diff> {
  const { base, target } = await loadSides(store, query);
  return diff(base!.snapshot, target.snapshot, query);
}
