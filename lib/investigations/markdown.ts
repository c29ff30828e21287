import { ZodError } from 'zod';
import { containerOnPath } from '@/lib/holders/containers';
import { changeOf } from '@/lib/holders/rows';
import { markWords } from '@/lib/holders/words';
import { isUserError } from '@/lib/util/errors';
import {
  formatChange,
  formatRange,
  formatValue,
  formatWait,
  plural,
  shortLocation,
} from '@/lib/util/display';
import { investigationLink } from '@/lib/model/links';
import { getInvestigation } from '@/lib/store/investigations';
import type { Store } from '@/lib/store/store';
import { aboutView, type SideFacts } from '@/lib/views/about';
import { goroutinesView } from '@/lib/views/goroutines';
import { holdersView } from '@/lib/views/holders';
import {
  goroutinesQuery,
  holdersQuery as holdersSchema,
  sidesQuery,
  topQuery,
  traceQuery as traceSchema,
} from '@/lib/views/queries';
import {
  goroutineFilterQuery,
  holdersQuery,
  orderOf,
  stacksQuery,
  tabOf,
  traceQuery,
} from '@/lib/views/settings';
import type { ViewedData, ViewState } from '@/lib/views/settings';
import { topView } from '@/lib/views/stacks';
import { traceView } from '@/lib/views/trace';
import { savedViewLink, type SavedView } from '@/lib/model/investigation';
import type { TaskContext } from '@/lib/platform/task';
import type { Sharing } from '@/lib/source/service';
import { savedFindingBlocks } from './finding-markdown';
import { code, plain } from './markdown-text';
import { savedListing } from './save-source';
import { asSent, settingsOf, sidesOf } from './saved-settings';
import { listingBlocks } from './source-markdown';
import { TRACE_HEADER, traceCells } from './trace-markdown';

/** Notes are Markdown already. Titles and names are text. `origin` is the dashboard's address. */
export async function investigationMarkdown(
  context: TaskContext,
  { id, origin, sharedBy }: Sharing & { id: string; origin: string },
): Promise<string> {
  const { title, status, notes, views } = await getInvestigation(context.store, id);
  const blocks = [
    `# ${plain(title)}`,
    `Status: ${status}. [Open in Leakscope](<${origin}${investigationLink(id)}>)`,
    notes,
  ];
  for (const view of views) {
    blocks.push(
      `## ${plain(view.title)}`,
      view.note,
      ...(await evidence(context, view, { id, sharedBy })),
    );
    blocks.push(`[Open this view](<${origin}${savedViewLink(id, view)}>)`);
  }
  return `${blocks.filter(Boolean).join('\n\n')}\n`;
}

async function evidence(
  context: TaskContext,
  saved: SavedView,
  investigation: Sharing & { id: string },
): Promise<string[]> {
  const { store } = context;
  const [sides, view] = [sidesOf(saved), settingsOf(saved)];
  try {
    if (!sides) return (await savedFindingBlocks(context, saved, investigation)) ?? [];
    const about = await aboutView(store, { ...sidesQuery.parse(sides), readOnly: true });
    const facts = about.base
      ? `- Base: ${describe(about.base)}\n- Target: ${describe(about.target)}`
      : describe(about.target);
    if (about.types.length === 0) return [facts];
    const tab = about.kind === 'holders' ? 'holders' : tabOf(view, about);
    const table = {
      flame: functionTable,
      goroutines: groupTable,
      holders: holderTable,
      trace: traceTable,
    }[tab];
    const listing = await savedListing(context, saved, investigation.sharedBy);
    return [
      facts,
      ...(await table(store, view, { sides, about })),
      ...(listing ? listingBlocks(listing) : []),
    ];
  } catch (error) {
    if (isUserError(error)) return [plain(error.message)];
    if (error instanceof ZodError) return ["The view's settings are not valid."];
    throw error;
  }
}

function describe({ service, count, from, to, instances, versions }: SideFacts): string {
  const names = [[service], instances, versions].map((list) => list.filter(Boolean).slice(0, 5));
  const named = names.flat().map(code).join(', ');
  return `${named}, ${formatRange(from, to, 'utc')}, ${plural(count, 'snapshot')}`;
}

/** The first two columns are figures. */
function tableOf(header: string[], rows: string[][]): string {
  const rule = header.map((_, column) => (column < 2 ? '---:' : '---'));
  return [header, rule, ...rows].map((cells) => `| ${cells.join(' | ')} |`).join('\n');
}

async function functionTable(store: Store, view: ViewState, viewed: ViewedData): Promise<string[]> {
  const query = asSent({ ...stacksQuery(view, viewed), search: view.search, sort: view.sort });
  const { rows, type, unit, total, baseTotal } = await topView(store, topQuery.parse(query));
  const amount = (value: number): string =>
    (viewed.sides.base ? formatChange : formatValue)(value, unit);
  const cells = rows.map(({ frame, flat, cum, baseFlat, baseCum }) => [
    amount(flat - baseFlat),
    amount(cum - baseCum),
    code(frame.function + (view.by === 'line' ? ` ${shortLocation(frame)}` : '')),
  ]);
  return [
    `${code(type)}: ${amount(total - baseTotal)}`,
    tableOf(['Flat', 'Cumulative', 'Function'], cells),
  ];
}

async function holderTable(store: Store, view: ViewState, viewed: ViewedData): Promise<string[]> {
  const compared = !!viewed.sides.base;
  const query = holdersSchema.parse(asSent(holdersQuery(view, viewed)));
  const { rows, reachableBytes } = await holdersView(store, query);
  const cells = rows.map(({ key, holder, ...row }) => [
    formatValue(row.bytes, 'bytes'),
    compared ? formatChange(changeOf(row), 'bytes') : formatValue(row.objects, 'count'),
    code(holder?.path ?? key),
    holder
      ? plain(
          [holder.container && containerOnPath(holder.path, holder.container), ...markWords(holder)]
            .filter(Boolean)
            .join(', '),
        )
      : '',
  ]);
  const name = { paths: 'Path', sites: 'Allocated at', types: 'Type' }[view.table];
  const header = ['Size', compared ? 'Change' : 'Objects', name, 'Remarks'];
  return [`${formatValue(reachableBytes, 'bytes')} reachable`, tableOf(header, cells)];
}

async function traceTable(store: Store, view: ViewState, viewed: ViewedData): Promise<string[]> {
  const query = traceSchema.parse(asSent(traceQuery(view, viewed)));
  const { headline, rows } = await traceView(store, query);
  return [plain(headline), tableOf(TRACE_HEADER, rows.map(traceCells))];
}

async function groupTable(store: Store, view: ViewState, viewed: ViewedData): Promise<string[]> {
  const compared = !!viewed.sides.base;
  const query = asSent({
    ...goroutineFilterQuery(view, viewed),
    sort: orderOf(view, viewed.about),
  });
  const { groups, total } = await goroutinesView(store, goroutinesQuery.parse(query));
  const cells = groups.map(({ key, frame, count, baseCount, states, longestWaitMinutes }) => [
    formatValue(count, 'count'),
    compared ? formatChange(count - baseCount, 'count') : formatWait(longestWaitMinutes),
    code(frame ? `${frame.function} ${shortLocation(frame)}` : key),
    plain(states.map(({ name }) => name).join(', ')),
  ]);
  const header = ['Count', compared ? 'Change' : 'Longest wait', 'Group', 'State'];
  return [plural(total, 'goroutine'), tableOf(header, cells)];
}
