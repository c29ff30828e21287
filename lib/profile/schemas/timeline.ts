import { z } from 'zod';
import { KINDS } from '../kinds';
import { metricsSchema } from './metrics';

export const gaugesSchema = metricsSchema
  .extend({
    heap_profile_bytes: z
      .number()
      .optional()
      .describe(
        '`inuse_space` of a heap profile: an estimate of the live heap at the last collection',
      ),
    native_bytes: z.number().optional().describe('`inuse_space` of a native heap'),
    leaked_goroutines: z.number().optional(),
  })
  .meta({ id: 'Gauges' });

export const pointSchema = z
  .object({
    at: z.number().describe('Unix milliseconds'),
    values: gaugesSchema.describe('The latest value of each gauge'),
    low: gaugesSchema
      .optional()
      .describe("The period's floors, for the main gauges that moved within it"),
    high: gaugesSchema.optional().describe('Their peaks'),
    snapshots: z
      .partialRecord(z.enum(KINDS), z.string())
      .optional()
      .describe('Ids by kind. Only for a single time'),
  })
  .meta({
    id: 'TimelinePoint',
    description: 'An instance at one time, or over a period that ends at `at`',
  });

export const restartMarkSchema = z
  .object({
    instance: z.string(),
    at: z.number().describe('The first snapshot of the new run'),
    previousAt: z.number().describe('The last snapshot of the old run'),
    version: z.string(),
    previousVersion: z.string(),
  })
  .meta({
    id: 'RestartMark',
    description: 'A restart, which is a deploy when the versions differ',
  });

export const timelineSchema = z
  .object({
    from: z.number(),
    to: z.number(),
    stepMs: z
      .number()
      .describe('The period that a point stands for, or 0 when each point is a single time'),
    instances: z.array(z.object({ instance: z.string(), points: z.array(pointSchema) })),
    restarts: z.array(restartMarkSchema),
  })
  .meta({ id: 'Timeline', description: 'All its times are Unix milliseconds' });
