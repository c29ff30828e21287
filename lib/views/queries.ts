import { z } from 'zod';
import { GROUPINGS, type Grouping } from '@/lib/profile/goroutines/keys';
import type { Selection } from '@/lib/profile/series/selection';
import { TOP_ORDERS } from '@/lib/profile/calls/top';
import { HOLDER_ORDERS, HOLDER_TABLES } from '@/lib/holders/tables';
import { TRACE_ORDERS } from '@/lib/trace/rows';
import { flag, selectionField } from '@/lib/platform/fields';

const pattern = z.string().max(2000).optional().describe('Plain text or a Go regular expression');
const rowLimit = z.coerce.number().int().min(1).max(5000).default(100);

const labels = z
  .string()
  .transform((text) => text.split('\n'))
  .optional()
  .describe('key=value pairs, one on each line');

export const sidesQuery = z.object({ target: selectionField, base: selectionField.optional() });

export const stacksQuery = sidesQuery.extend({
  type: z.string().optional(),
  by: z.enum(['function', 'line']).default('function'),
  focus: pattern,
  ignore: pattern,
  hide: pattern,
  labels,
  fold: flag.describe("Hide the runtime's frames"),
  normalize: flag.describe("Scale the base to the target's total"),
});

export const flameQuery = stacksQuery.extend({
  tree: z.enum(['calls', 'inverted', 'callers', 'callees']).default('calls'),
  fn: z.string().optional().describe('The function whose callers or callees are wanted'),
  net: flag.describe('Only what differs between base and target'),
  zoom: z.string().optional().describe("A node's id"),
  search: pattern,
});

export const topQuery = stacksQuery.extend({
  search: pattern,
  sort: z.enum(TOP_ORDERS).default('flat'),
  reverse: flag,
  limit: rowLimit,
});

export const functionQuery = stacksQuery.extend({ fn: z.string() });

export const goroutinesQuery = sidesQuery.extend({
  group: z
    .union([z.enum(GROUPINGS), z.templateLiteral(['label:', z.string()])])
    .default('stack') satisfies z.ZodType<Grouping>,
  search: pattern,
  state: z.string().optional(),
  wait: z.coerce.number().min(0).default(0).describe('The least wait, in minutes'),
  labels,
  fold: flag.describe("Leave out the runtime's own goroutines"),
  sort: z.enum(['count', 'change', 'wait']).default('count'),
  reverse: flag,
  limit: rowLimit,
});

export const groupQuery = goroutinesQuery.extend({ key: z.string() });

const over = selectionField.describe('The range to follow it over');
export const functionHistoryQuery = functionQuery.extend({ over });
export const goroutineHistoryQuery = goroutinesQuery.extend({ over, key: z.string().optional() });

export const holdersQuery = sidesQuery.extend({
  table: z.enum(HOLDER_TABLES).default('paths'),
  search: pattern,
  site: pattern.describe('Only memory with a matching function or file in its allocation stack'),
  sort: z.enum(HOLDER_ORDERS).default('bytes'),
  reverse: flag,
  limit: rowLimit,
});

export const holderQuery = holdersQuery.extend({ key: z.string() });
export const holdersExportQuery = holdersQuery.extend({ format: z.enum(['csv', 'json']) });

export const traceQuery = z.object({
  target: selectionField,
  search: pattern,
  sort: z.enum(TRACE_ORDERS).default('change'),
  reverse: flag,
  limit: rowLimit,
  row: z.coerce.number().int().min(0).optional().describe('The key of the row to describe'),
});

export const exportQuery = stacksQuery.extend({ format: z.enum(['pprof', 'csv']) });

export type SidesQuery = z.infer<typeof sidesQuery>;
export type StacksQuery = z.infer<typeof stacksQuery>;
export type FlameQuery = z.infer<typeof flameQuery>;
export type TopQuery = z.infer<typeof topQuery>;
export type FunctionQuery = z.infer<typeof functionQuery>;
export type GoroutinesQuery = z.infer<typeof goroutinesQuery>;
export type GroupQuery = z.infer<typeof groupQuery>;
export type FunctionHistoryQuery = z.infer<typeof functionHistoryQuery>;
export type GoroutineHistoryQuery = z.infer<typeof goroutineHistoryQuery>;
export type HoldersQuery = z.infer<typeof holdersQuery>;
export type HolderQuery = z.infer<typeof holderQuery>;
export type HoldersExportQuery = z.infer<typeof holdersExportQuery>;
export type TraceQuery = z.infer<typeof traceQuery>;
export type ExportQuery = z.infer<typeof exportQuery>;

/** All that a view's request reads, for a route's `shared`. */
export function selectionsOf<Query extends SidesQuery & { over?: Selection }>({
  query,
}: {
  query: Query;
}): Selection[] {
  return [query.target, query.base, query.over].filter((selection) => selection !== undefined);
}
