import { z } from 'zod';
import { STATUSES } from '@/lib/model/investigation';

const title = z.string().trim().min(1, 'must not be empty').max(200);
const markdown = z.string().max(100_000);

export const newViewFields = z.object({
  path: z.string().max(16_000).describe("A dashboard page's path and query"),
  title,
  note: markdown.default(''),
});

export const newInvestigationFields = z.object({
  title,
  notes: markdown.default(''),
  status: z.enum(STATUSES).default('open'),
  views: z.array(newViewFields).default([]),
});

export const editFields = z.object({
  revision: z.number().int().describe('The revision that was read. A stale one gets 409'),
  title: title.optional(),
  notes: markdown.optional(),
  status: z.enum(STATUSES).optional(),
  views: z
    .array(z.object({ id: z.string(), title: title.optional(), note: markdown.optional() }))
    .refine((views) => new Set(views.map(({ id }) => id)).size === views.length, 'lists one twice')
    .optional()
    .describe('The views to keep, in order'),
});

export type NewViewFields = z.infer<typeof newViewFields>;
export type NewInvestigationFields = z.infer<typeof newInvestigationFields>;
