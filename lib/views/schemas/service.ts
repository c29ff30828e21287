import { z } from 'zod';
import { KINDS } from '@/lib/profile/kinds';

export const extentSchema = z.object({
  snapshots: z.int(),
  from: z.iso.datetime().nullable().describe('Null while there are no snapshots'),
  to: z.iso.datetime().nullable(),
});

export const serviceJsonSchema = extentSchema
  .extend({
    name: z.string(),
    memoryLimitBytes: z.number().nullable(),
    sourceTemplate: z.string().nullable(),
    kinds: z
      .array(extentSchema.extend({ name: z.enum(KINDS) }))
      .describe('Each list is in order of first appearance'),
    instances: z.array(extentSchema.extend({ name: z.string() })),
    versions: z.array(extentSchema.extend({ name: z.string() })),
  })
  .meta({ id: 'Service' });
