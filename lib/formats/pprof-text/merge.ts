import { agree, type Amount } from './amount';
import { sumOf, type PprofListing, type Row } from './listing';

/** One profile's rows of one sample type, from however many listings showed them. */
export interface Merged {
  rows: Row[];
  total?: Amount;
  hasStacks: boolean;
  /** The rows were made from cumulative values, because the flat ones say nothing. */
  isCumulative: boolean;
}

const detailOf = ({ view, rows }: PprofListing): number =>
  view === 'traces'
    ? 3
    : rows.some(({ frames }) => frames[0].line > 0)
      ? 2
      : Number(view === 'peek');

/** Each function is taken from the listing that says most of it. What that one lacks comes from the others. */
export function mergeListings(listings: PprofListing[], countsGoroutines: boolean): Merged {
  const total = listings.flatMap((each) => each.total ?? []).sort((a, b) => a.slack - b.slack)[0];
  const byDetail = [...listings].sort((a, b) => detailOf(b) - detailOf(a));
  const functions = new Map<string, Row[]>();
  for (const listing of byDetail) {
    for (const [name, own] of byLeaf(listing.rows)) {
      const known = functions.get(name);
      const [had, has] = [sumOf(known ?? []), sumOf(own)];
      if (!known) functions.set(name, own);
      else if (has.value > had.value && !agree(has, had))
        known.push({
          ...own[0],
          value: has.value - had.value,
          frames: [{ function: name, file: '', line: 0 }],
          traits: undefined,
        });
    }
  }
  let rows = [...functions.values()].flat();
  // Listings by file, or with frames hidden, give the same memory other names.
  if (total && sumOf(rows).value > total.value && !agree(sumOf(rows), total))
    rows = listings.map((each) => each.rows).sort((a, b) => sumOf(b).value - sumOf(a).value)[0];
  const hasStacks = byDetail[0].view === 'traces';
  const placed = hasStacks
    ? null
    : countsGoroutines
      ? waitingIn(rows, listings)
      : callLines(rows, listings);
  return { rows: placed ?? rows, total, hasStacks, isCumulative: placed !== null };
}

function byLeaf(rows: Row[]): Map<string, Row[]> {
  const groups = new Map<string, Row[]>();
  for (const row of rows) {
    const name = row.frames[0].function;
    if (!groups.get(name)?.push(row)) groups.set(name, [row]);
  }
  return groups;
}

/** A listed function that allocates nothing itself still shows which of its calls do. */
function callLines(rows: Row[], listings: PprofListing[]): Row[] | null {
  if (rows.some(({ value }) => value !== 0)) return null;
  return (
    listings.find(({ view, cumulative }) => view === 'list' && cumulative.length > 0)?.cumulative ??
    null
  );
}

const PARKS = /^runtime\.gopark(?:unlock)?$/;
const WAITS_FOR_OTHERS =
  /^(?:runtime|internal\/[\w/]+|sync|syscall|time|io|bufio|os|net|crypto\/tls|bytes)\./;
/** A first path element with a dot, or the main package. */
const OUTSIDE_STANDARD_LIBRARY = /^(?:main\.|[^/.]+\.[^/]+\/)/;

/**
 * Every waiting goroutine is flat in runtime.gopark, so only cum says where it waits. The largest
 * functions are taken for as long as goroutines are left: one that does not fit shares a stack with
 * one that was taken.
 */
function waitingIn(rows: Row[], listings: PprofListing[]): Row[] | null {
  const isParked = ({ frames }: Row): boolean => PARKS.test(frames[0].function);
  const parked = rows.filter(isParked);
  let left = sumOf(parked).value;
  const flat = byLeaf(rows.filter(({ value }) => value !== 0));
  const rank = ({ frames }: Row): number =>
    Number(OUTSIDE_STANDARD_LIBRARY.test(frames[0].function));
  const candidates = [
    ...byLeaf(listings.flatMap(({ view, cumulative }) => (view === 'list' ? [] : cumulative))),
  ]
    .filter(([name]) => !WAITS_FOR_OTHERS.test(name) && !flat.has(name))
    .map(([, [row]]) => row)
    .sort((a, b) => b.value - a.value || rank(b) - rank(a));
  const placed: Row[] = [];
  for (const row of candidates) {
    if (row.value <= 0 || row.value > left) continue;
    left -= row.value;
    placed.push({ ...row, frames: [parked[0].frames[0], ...row.frames] });
  }
  if (placed.length === 0) return null;
  return [
    ...placed,
    { ...parked[0], value: left, frames: [parked[0].frames[0]] },
    ...rows.filter((row) => !isParked(row)),
  ];
}
