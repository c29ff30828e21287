import { z } from 'zod';
import { STATUSES } from '../investigation-status';

export const savedViewSchema = z
  .object({
    id: z.string(),
    title: z.string(),
    note: z.string().describe('Markdown'),
    path: z.string().describe('A path and query within the dashboard. Its times are absolute'),
    selections: z
      .array(z.string())
      .describe('What it shows, base before target, as snapshot ids or ranges'),
    pinned: z.int().describe('How many snapshots it keeps from expiring'),
  })
  .meta({ id: 'SavedView' });

export const investigationSchema = z
  .object({
    id: z.string(),
    title: z.string(),
    notes: z.string().describe('Markdown'),
    status: z.enum(STATUSES),
    revision: z.int(),
    createdAt: z.iso.datetime(),
    updatedAt: z.iso.datetime(),
    isTemporary: z
      .boolean()
      .describe(
        'Leakscope opened it and nobody has touched it, so it goes when its alert does, or in time',
      ),
    views: z.array(savedViewSchema),
  })
  .meta({ id: 'Investigation' });
