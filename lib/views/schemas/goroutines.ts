import { z } from 'zod';
import { frameSchema } from '@/lib/profile/schemas/frame';
import {
  groupChangeSchema,
  groupDescriptionSchema,
  tallySchema,
} from '@/lib/profile/schemas/goroutines';

export const distinctDescriptionSchema = groupDescriptionSchema.extend({
  creators: z
    .int()
    .optional()
    .describe(
      "How many `go` statements started the group's goroutines, where that is more than one",
    ),
  via: frameSchema
    .optional()
    .describe('A frame that tells the group from others with the same site, entry and creator'),
});

export const groupRowSchema = distinctDescriptionSchema
  .extend({
    key: z.string(),
    count: z.number(),
    baseCount: z.number(),
    change: groupChangeSchema,
  })
  .meta({ id: 'GroupRow' });

export const goroutinesViewSchema = z
  .object({
    total: z.number(),
    baseTotal: z.number(),
    unfiltered: z.number().describe("The target's total before any filter"),
    states: z.array(tallySchema).describe('Before any filter'),
    hasWaits: z.boolean().describe('Every side lists goroutines singly, with their waits'),
    groupCount: z.int(),
    groups: z.array(groupRowSchema),
  })
  .meta({ id: 'GoroutinesView' });

export const groupDetailSchema = groupRowSchema
  .extend({
    stackCount: z.int(),
    stacks: z
      .array(
        z.object({
          count: z.number(),
          frames: z.array(frameSchema),
          depth: z.int(),
          creator: frameSchema.optional(),
        }),
      )
      .describe(
        'The largest. Frames are leaf first, and `depth` counts those left off the end too',
      ),
    labels: z.array(tallySchema),
  })
  .meta({ id: 'GroupDetail' });

export const familyRowSchema = z
  .object({
    count: z.number(),
    total: z.number().describe('`count`, plus that of every node beneath'),
    depth: z.int(),
    key: z
      .string()
      .optional()
      .describe('Absent for the row that stands for parents which are not in the dump'),
    frame: frameSchema.optional(),
    entry: frameSchema.optional(),
    creator: frameSchema.optional(),
    via: frameSchema.optional(),
  })
  .meta({ id: 'FamilyRow' });

export const groupTextSchema = z
  .object({
    blocks: z
      .array(z.string())
      .describe('One for each goroutine, longest wait first, or one for each stack of a profile'),
    blockCount: z.int(),
    original: z
      .boolean()
      .describe(
        'Copied from the uploaded file. Otherwise it is rebuilt, without arguments and offsets',
      ),
  })
  .meta({ id: 'GroupText' });
