import { z } from 'zod';
import { KINDS } from '@/lib/profile/kinds';

export const oomKillJsonSchema = z
  .object({
    id: z.string(),
    instance: z.string(),
    earliestAt: z.iso
      .datetime()
      .describe('It happened between this and `killedAt`. They are equal if the time is known'),
    killedAt: z.iso.datetime(),
    startedAt: z.iso.datetime().nullable().describe('When the run that it ended began'),
    version: z.string(),
    limitBytes: z.number().nullable(),
    source: z.string().describe('kubernetes or prometheus'),
    snapshots: z
      .array(z.object({ id: z.string(), kind: z.enum(KINDS), capturedAt: z.iso.datetime() }))
      .describe('Those that are kept from expiring, oldest first'),
  })
  .meta({ id: 'OomKill' });

export const oomKillsJsonSchema = z.object({
  kills: z.array(oomKillJsonSchema).describe('Newest first'),
  total: z.int(),
});
