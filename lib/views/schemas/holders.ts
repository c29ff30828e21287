import { z } from 'zod';
import {
  holderAmountsSchema,
  holderRowSchema,
  stackRowSchema,
  tableRowSchema,
} from '@/lib/holders/schemas/rows';
import { containerChangeSchema } from '@/lib/model/schemas/holder';

export const holdersViewSchema = z.object({
  table: z.string(),
  reachableBytes: z.number(),
  baseReachableBytes: z.number(),
  total: holderAmountsSchema.describe('Of all the rows that match, listed or not'),
  sampleRate: z.number().describe('1 where allocations are exact, and 0 where there are none'),
  pauseMs: z.number().nullable(),
  rowCount: z.number(),
  rows: z.array(tableRowSchema),
});

export const holderViewSchema = z.object({
  row: tableRowSchema.nullable().describe('Null where neither capture has the key'),
  containers: z.array(containerChangeSchema).describe("Along a path's way, from the root"),
  sharedWith: z.array(z.string()),
  holders: z.array(holderRowSchema).describe('For a site: who holds what it allocated'),
  stacks: z.array(stackRowSchema).describe('The largest allocation stacks'),
  stackCount: z.number(),
  sampleRate: z.number(),
});

export type HoldersView = z.infer<typeof holdersViewSchema>;
export type HolderView = z.infer<typeof holderViewSchema>;
