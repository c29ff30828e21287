import { analyze } from '@/lib/detect/analyze';
import { SourceCatalog } from '@/lib/detect/input/catalog';
import { digest } from '@/lib/detect/input/digest';
import { keyOf } from '@/lib/detect/trace/causes';
import { isFinding, judgeTrace, type JudgedPile } from '@/lib/detect/trace/judge';
import { groundsOf } from '@/lib/detect/trace/words';
import type { Snapshot } from '@/lib/profile/model';
import { siteOf } from '@/lib/profile/origin';
import { frameMatcher } from '@/lib/profile/search';
import type { Store } from '@/lib/store/store';
import { sortTraceRows, traceRows } from '@/lib/trace/rows';
import type { TraceSite, TraceSummary } from '@/lib/trace/schema';
import { entryOf, framesOf, traceOf } from '@/lib/trace/summary';
import { entryWords, lineWords } from '@/lib/trace/words';
import { UserError } from '@/lib/util/errors';
import { loadSides } from './load';
import type { TraceQuery } from './queries';
import type { ChosenSite, TraceView, TraceViewRow } from './schemas/trace';

/** The charts' palette has one more colour, for the rest. */
const MOST_SERIES = 7;

export function traceIn(snapshot: Snapshot): TraceSummary {
  const trace = traceOf(snapshot);
  if (trace) return trace;
  throw new UserError('incomparable', `A ${snapshot.kind} snapshot is not an execution trace.`);
}

/** The worst that was made of any pile that the site feeds. */
function judgementOf(judged: JudgedPile[], site: TraceSite): JudgedPile | undefined {
  return judged.find(({ pile }) => pile.sites.includes(site));
}

function judgedRows(trace: TraceSummary, judged: JudgedPile[]): TraceViewRow[] {
  return traceRows(trace).map((row) => {
    const own = judgementOf(judged, trace.sites[row.key]);
    return { ...row, verdict: own && isFinding(own) ? own.outcome : null };
  });
}

/** All the rows that match, in order. The default order has the findings first. */
export function matchingSites(
  trace: TraceSummary,
  { search, sort, reverse }: TraceQuery,
  rows = judgedRows(trace, judgeTrace(trace)),
): TraceViewRow[] {
  const matches = frameMatcher(search);
  const found = rows.filter(({ key }) => {
    if (!matches) return true;
    const site = trace.sites[key];
    const stacks = [site, ...site.survivors].flatMap(({ stack }) => framesOf(trace, stack));
    return [entryOf(trace, site) ?? [], stacks].flat().some(matches);
  });
  const rank = ({ verdict }: TraceViewRow): number => ['suspect', 'leak'].indexOf(verdict ?? '');
  const sorted = sortTraceRows(found, sort);
  if (sort === 'change') sorted.sort((a, b) => rank(b) - rank(a));
  return reverse ? sorted.reverse() : sorted;
}

export async function traceView(store: Store, query: TraceQuery): Promise<TraceView> {
  const { snapshot } = (await loadSides(store, { target: query.target })).target;
  const trace = traceIn(snapshot);
  const judged = judgeTrace(trace);
  const all = judgedRows(trace, judged);
  const rows = matchingSites(trace, query, all);
  const chosen = query.row === undefined ? rows.at(0) : all.at(query.row);
  const report = analyze([digest(snapshot, { id: '', at: trace.durationMs }, new SourceCatalog())]);
  const { durationMs, totals, timesMs, live, heap, collections } = trace;
  return {
    ...{ durationMs, totals, timesMs, live, heap, collections },
    verdict: report.findings.at(0)?.verdict ?? null,
    headline: report.headline,
    rows: rows.slice(0, query.limit),
    rowCount: rows.length,
    sitesLeftOut: trace.siteCount - trace.sites.length,
    chosen: chosen ? describe(chosen, trace, judged) : null,
    series: seriesOf(trace, rows, chosen),
  };
}

function describe(row: TraceViewRow, trace: TraceSummary, judged: JudgedPile[]): ChosenSite {
  const site = trace.sites[row.key];
  const own = judgementOf(judged, site);
  return {
    ...row,
    grounds: own ? groundsOf(own, trace) : [],
    findingKey: own && isFinding(own) ? keyOf(own) : null,
    stack: framesOf(trace, site.stack),
    groups: site.survivors.map(({ state, count, longestWaitMs, stack: id }) => {
      const stack = framesOf(trace, id);
      return {
        state,
        count,
        longestWaitMs,
        stack,
        site: siteOf(stack, 'goroutine')?.frame ?? null,
      };
    }),
    wakes: site.wakes,
    lastWakeMs: site.lastWake?.atMs ?? null,
    wakerStack: site.lastWake ? framesOf(trace, site.lastWake.stack) : [],
  };
}

/** The sites whose counts move most. The chosen one is always among them. */
function seriesOf(
  trace: TraceSummary,
  rows: TraceViewRow[],
  chosen: TraceViewRow | undefined,
): TraceView['series'] {
  const swing = ({ key }: TraceViewRow): number =>
    Math.max(...trace.sites[key].live) - Math.min(...trace.sites[key].live);
  const shown = rows
    .filter((row) => swing(row) > 1)
    .sort((a, b) => swing(b) - swing(a))
    .slice(0, MOST_SERIES);
  if (chosen && !shown.includes(chosen)) shown.splice(MOST_SERIES - 1, 1, chosen);
  return shown.map(({ key, kind, entry, creator, via }) => {
    const from = via ?? creator;
    const place = from ? lineWords(from) : kind === 'earlier' && 'Earlier';
    const label = (place ? `${place} ` : '') + entryWords(entry);
    return { key, label, live: trace.sites[key].live };
  });
}
