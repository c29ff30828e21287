import { z } from 'zod';
import type { HolderRow } from '@/lib/holders/rows';
import { frameSchema } from '@/lib/holders/schema';
import type { StackRow, TableRow } from '@/lib/holders/tables';
import type { ContainerChange } from '@/lib/model/finding-holder';

const amounts = z.object({
  bytes: z.number(),
  objects: z.number(),
  baseBytes: z.number(),
  baseObjects: z.number(),
});

export const containerReply = z.object({
  kind: z.string(),
  key: z.string(),
  count: z.number(),
  length: z.number(),
  baseLength: z.number().nullable(),
  elementKind: z.string(),
  elementType: z.string(),
}) as z.ZodType<ContainerChange>;

const holder = amounts.extend({
  key: z.string(),
  path: z.string(),
  type: z.string(),
  totalBytes: z.number(),
  retainedBytes: z.number().nullable(),
  shared: z.boolean(),
  guess: z.boolean(),
  pinned: z.object({ usedBytes: z.number(), arrayBytes: z.number() }).nullable(),
  container: containerReply.nullable(),
}) satisfies z.ZodType<HolderRow>;

const row = amounts.extend({
  key: z.string(),
  holder: holder.optional(),
  frame: frameSchema.optional(),
}) satisfies z.ZodType<TableRow>;

const stack = amounts.extend({
  stack: z.array(frameSchema),
  site: frameSchema,
  samples: z.number(),
}) satisfies z.ZodType<StackRow>;

export const holdersReply = z.object({
  table: z.string(),
  reachableBytes: z.number(),
  baseReachableBytes: z.number(),
  total: amounts.describe('Of all the rows that match, listed or not'),
  sampleRate: z.number().describe('1 where allocations are exact, and 0 where there are none'),
  pauseMs: z.number().nullable(),
  rowCount: z.number(),
  rows: z.array(row),
});

export const holderReply = z.object({
  row: row.nullable().describe('Null where neither capture has the key'),
  containers: z.array(containerReply).describe("Along a path's way, from the root"),
  sharedWith: z.array(z.string()),
  holders: z.array(holder).describe('For a site: who holds what it allocated'),
  stacks: z.array(stack).describe('The largest allocation stacks'),
  stackCount: z.number(),
  sampleRate: z.number(),
});

export type HoldersView = z.infer<typeof holdersReply>;
export type HolderView = z.infer<typeof holderReply>;
