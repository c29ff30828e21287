import { z } from 'zod';
import { flameTreeSchema, flatAndCumSchema, topRowSchema } from '@/lib/profile/schemas/calls';

export const measuredSchema = z.object({
  type: z.string(),
  unit: z.string(),
  by: z.enum(['function', 'line']),
  unfiltered: z.number().describe("The target's total before any filter"),
});

export const flameViewSchema = measuredSchema
  .extend({
    ...flameTreeSchema.shape,
    labels: z
      .array(z.string())
      .optional()
      .describe(
        'For holders, whose frames are named by whole paths: what to write on each of `frames`',
      ),
  })
  .meta({ id: 'FlameView' });

export const topViewSchema = measuredSchema
  .extend({
    total: z.number(),
    baseTotal: z.number(),
    rowCount: z.int().describe('How many rows there are, listed or not'),
    rows: z.array(topRowSchema),
  })
  .meta({ id: 'TopView' });

export const functionViewSchema = measuredSchema
  .extend({
    ...flatAndCumSchema.shape,
    total: z.number(),
    lines: z
      .array(topRowSchema)
      .describe("The function's lines, largest first. Empty when the data does not hold it"),
  })
  .meta({ id: 'FunctionView' });

export const historyViewSchema = z
  .object({
    points: z
      .array(
        z.object({ at: z.number().describe('Unix milliseconds'), snapshot: z.string().optional() }),
      )
      .describe('`snapshot` is given where the point is one snapshot and not a sum'),
    series: z
      .array(z.object({ key: z.string(), values: z.array(z.number()) }))
      .describe('For each key, its value at each point, summed across instances'),
    instances: z.int().describe('How many the sums cover'),
    omitted: z.int().describe('How many more instances were left out'),
  })
  .meta({ id: 'HistoryView' });
