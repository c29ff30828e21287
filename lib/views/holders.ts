import { containerChange, containersBehind } from '@/lib/holders/containers';
import { holderRows, requireComparable } from '@/lib/holders/rows';
import type { AllocationFilter, Captures } from '@/lib/holders/rows';
import { captureOf } from '@/lib/holders/snapshot';
import { siteKey, sortTable, stackRows, tableRows, type TableRow } from '@/lib/holders/tables';
import type { HoldersCapture } from '@/lib/model/holders';
import { frameMatcher, textMatcher } from '@/lib/profile/search';
import type { Store } from '@/lib/store/store';
import { UserError } from '@/lib/util/errors';
import type { HoldersView, HolderView } from './schemas/holders';
import { loadSides, type LoadedSelection, type LoadedSides } from './load';
import type { HolderQuery, HoldersQuery } from './queries';
import { sumOf } from '@/lib/util/collections';

const MOST_STACKS = 20;
const MOST_HOLDERS = 20;

function captureIn({ snapshot }: LoadedSelection): HoldersCapture {
  const capture = captureOf(snapshot);
  if (capture) return capture;
  throw new UserError(
    'incomparable',
    `A ${snapshot.kind} snapshot has no holders. Choose a capture from "leakscope holders".`,
  );
}

export function capturesOf({ target, base }: LoadedSides): Captures {
  const captures = { target: captureIn(target), base: base && captureIn(base) };
  requireComparable(captures);
  return captures;
}

function filterOf({ site }: HoldersQuery): AllocationFilter | undefined {
  const matches = frameMatcher(site);
  return matches && (({ stack }) => stack.some(matches));
}

/** All the rows that match, in order. */
export function matchingRows(captures: Captures, query: HoldersQuery): TableRow[] {
  const rows = tableRows(captures, query.table, filterOf(query));
  const matches = query.search ? textMatcher(query.search) : undefined;
  const found = matches
    ? rows.filter(({ key, holder }) =>
        [key, holder?.path, holder?.type].some((text) => text && matches(text)),
      )
    : rows;
  const sorted = sortTable(found, query.sort);
  return query.reverse ? sorted.reverse() : sorted;
}

export async function holdersView(store: Store, query: HoldersQuery): Promise<HoldersView> {
  const { target, base } = capturesOf(await loadSides(store, query));
  const rows = matchingRows({ target, base }, query);
  return {
    table: query.table,
    reachableBytes: target.reachableBytes,
    baseReachableBytes: base?.reachableBytes ?? 0,
    total: {
      bytes: sumOf(rows, (row) => row.bytes),
      objects: sumOf(rows, (row) => row.objects),
      baseBytes: sumOf(rows, (row) => row.baseBytes),
      baseObjects: sumOf(rows, (row) => row.baseObjects),
    },
    sampleRate: target.sampleRate,
    pauseMs: target.pause?.ms ?? null,
    rowCount: rows.length,
    rows: rows.slice(0, query.limit),
  };
}

/** For a path, where its memory was allocated. For a site, who holds its memory. */
export async function holderView(store: Store, query: HolderQuery): Promise<HolderView> {
  const captures = capturesOf(await loadSides(store, query));
  const { target, base } = captures;
  const { table, key } = query;
  const filter = filterOf(query);
  const ofSite: AllocationFilter = (each) => siteKey(each) === key && (!filter || filter(each));
  const holder = table === 'paths' ? target.holders.find((each) => each.key === key) : undefined;
  const stacks = table === 'paths' ? stackRows(captures, filter, key) : stackRows(captures, ofSite);
  return {
    row: tableRows(captures, table, filter).find((row) => row.key === key) ?? null,
    containers: (holder ? containersBehind(holder, target) : []).map((each) =>
      containerChange(each, target, base),
    ),
    sharedWith: holder?.sharedWith ?? [],
    holders: table === 'sites' ? holderRows(captures, ofSite).slice(0, MOST_HOLDERS) : [],
    stacks: stacks.slice(0, MOST_STACKS),
    stackCount: stacks.length,
    sampleRate: target.sampleRate,
  };
}
