import { parseAsBoolean, parseAsInteger, parseAsNativeArrayOf, parseAsString } from 'nuqs/server';
import { parseAsStringLiteral as oneOf, type inferParserType } from 'nuqs/server';
import { HOLDER_ORDERS, HOLDER_TABLES, type HolderOrder } from '@/lib/holders/tables';
import { TOP_ORDERS } from '@/lib/profile/calls/top';
import { TRACE_ORDERS } from '@/lib/trace/rows';
import type { Query } from '@/lib/util/url';
import type { About } from './about';
import { countsGoroutines, KIND_INFO, type Tab } from '@/lib/profile/kinds';

const text = parseAsString.withDefault('');
const off = parseAsBoolean.withDefault(false);

/** Everything about a view but its data. A setting with no default takes one from the data. */
export const SETTINGS = {
  tab: oneOf(['flame', 'goroutines', 'holders', 'trace']),
  search: text,
  label: parseAsNativeArrayOf(parseAsString).withDefault([]),
  reverse: off,
  rows: parseAsInteger.withDefault(100),

  type: parseAsString,
  by: oneOf(['function', 'line']).withDefault('function'),
  focus: text,
  ignore: text,
  hide: text,
  fold: parseAsBoolean,
  normalize: off,
  fn: text,
  sort: oneOf(TOP_ORDERS).withDefault('flat'),
  tree: oneOf(['calls', 'inverted', 'callers', 'callees']).withDefault('calls'),
  zoom: text,
  shape: oneOf(['icicle', 'flame']).withDefault('icicle'),
  color: oneOf(['package', 'growth']),
  show: oneOf(['difference', 'change', 'sides']).withDefault('difference'),

  group: parseAsString,
  state: text,
  wait: parseAsInteger.withDefault(0),
  hideRuntime: off,
  order: oneOf(['count', 'change', 'wait']),
  family: off,
  key: parseAsString,
  raw: off,

  table: oneOf(HOLDER_TABLES).withDefault('paths'),
  site: text,
  rank: oneOf(HOLDER_ORDERS),

  figure: oneOf(TRACE_ORDERS).withDefault('change'),
};

export type ViewState = inferParserType<typeof SETTINGS>;

/** Selections as the view routes take them. */
export interface Sides {
  target: string;
  base?: string;
}

export interface ViewedData {
  sides: Sides;
  about: About;
}

export function tabOf(view: ViewState, about: About): Tab {
  const { tabs } = KIND_INFO[about.kind];
  if (view.tab && tabs.includes(view.tab)) return view.tab;
  // A trace's own tab shows one trace, so only the flame graph compares two.
  return view.fn || (about.base && tabs[0] === 'trace') ? 'flame' : (tabs[0] ?? 'flame');
}

/** A link may name a type that this data lacks, as after a change of kind. */
export function typeOf(view: ViewState, about: About): string {
  return about.types.find(({ type }) => type === view.type)?.type ?? about.defaultType;
}

/** Every goroutine ends in the runtime, which would otherwise be the whole table. */
export function foldsRuntime(view: ViewState, about: About): boolean {
  return view.fold ?? countsGoroutines(about.kind);
}

export function stacksQuery(view: ViewState, { sides, about }: ViewedData): Query {
  return {
    ...sides,
    stamp: about.stamp,
    type: typeOf(view, about),
    by: view.by,
    focus: view.focus || null,
    ignore: view.ignore || null,
    hide: view.hide || null,
    labels: view.label.join('\n') || null,
    fold: foldsRuntime(view, about) || null,
    normalize: (sides.base && view.normalize) || null,
  };
}

export function groupingOf(view: ViewState, about: About): string {
  return view.group ?? (about.mixesBuilds ? 'functions' : 'stack');
}

export function goroutineFilterQuery(view: ViewState, { sides, about }: ViewedData): Query {
  return {
    ...sides,
    stamp: about.stamp,
    group: groupingOf(view, about),
    search: view.search || null,
    state: view.state || null,
    wait: view.wait || null,
    labels: view.label.join('\n') || null,
    fold: view.hideRuntime || null,
  };
}

export function orderOf(view: ViewState, about: About): 'count' | 'change' | 'wait' {
  return view.order ?? (about.base ? 'change' : 'count');
}

export function rankOf(view: ViewState, about: About): HolderOrder {
  return view.rank ?? (about.base ? 'change' : 'bytes');
}

export function holdersQuery(view: ViewState, { sides, about }: ViewedData): Query {
  return {
    ...sides,
    stamp: about.stamp,
    table: view.table,
    search: view.search || null,
    site: view.site || null,
    sort: rankOf(view, about),
  };
}

export function traceQuery(view: ViewState, { sides, about }: ViewedData): Query {
  return {
    target: sides.target,
    stamp: about.stamp,
    search: view.search || null,
    sort: view.figure,
    row: /^\d{1,9}$/.test(view.key ?? '') ? view.key : null,
  };
}

const MAX_ROWS = 5000;

export function pageQuery(view: ViewState): Query {
  return { reverse: view.reverse || null, limit: Math.min(MAX_ROWS, Math.max(1, view.rows)) };
}

/** The routes and queries that download what a view shows. */
export function exportsOf(
  view: ViewState,
  viewed: ViewedData,
): Partial<Record<'pprof' | 'csv' | 'json', [string[], Query]>> {
  const stacks = (format: string): [string[], Query] => [
    ['views', 'export'],
    { ...stacksQuery(view, viewed), format },
  ];
  if (viewed.about.kind === 'holders') {
    const holders = (format: string): [string[], Query] => [
      ['views', 'holders', 'export'],
      { ...holdersQuery(view, viewed), format },
    ];
    return { pprof: stacks('pprof'), csv: holders('csv'), json: holders('json') };
  }
  if (tabOf(view, viewed.about) === 'trace') {
    return {
      pprof: stacks('pprof'),
      csv: [['views', 'trace', 'export'], traceQuery(view, viewed)],
    };
  }
  const groups = { ...goroutineFilterQuery(view, viewed), sort: orderOf(view, viewed.about) };
  const ofGroups = tabOf(view, viewed.about) === 'goroutines';
  return {
    pprof: stacks('pprof'),
    csv: ofGroups ? [['views', 'goroutines', 'export'], groups] : stacks('csv'),
  };
}
