import { z } from 'zod';
import { KINDS } from '@/lib/profile/kinds';
import { labelValuesSchema } from '@/lib/profile/schemas/calls';
import { sampleTypeSchema, snapshotJsonSchema } from '@/lib/profile/schemas/snapshot';

export const sideFactsSchema = z
  .object({
    service: z.string(),
    count: z.int(),
    from: z.iso.datetime(),
    to: z.iso.datetime(),
    instances: z.array(z.string()),
    versions: z.array(z.string()),
    newest: snapshotJsonSchema.describe(
      'The newest snapshot, which is the only one when `count` is 1',
    ),
  })
  .meta({ id: 'SideFacts' });

export const aboutSchema = z
  .object({
    stamp: z
      .string()
      .describe(
        'Changes with the data. Pages add it to their queries, so that no stale answer is reused',
      ),
    kind: z.enum(KINDS),
    types: z.array(sampleTypeSchema).describe('Empty for metrics, which have no stacks'),
    defaultType: z.string(),
    labels: z.array(labelValuesSchema),
    target: sideFactsSchema,
    base: sideFactsSchema.optional(),
    mixesBuilds: z
      .boolean()
      .describe('The data is from more than one build, so a line may have moved'),
    note: z
      .string()
      .optional()
      .describe('Set where a side of the comparison leaves rows or callers out'),
    hasBareAddresses: z.boolean().describe('The target has frames that a binary could name'),
    history: z.string().optional().describe('The selection to follow a function or a group over'),
    earlier: z
      .object({ selection: z.string(), at: z.iso.datetime() })
      .optional()
      .describe('What growth is measured from when there is no base, and its time'),
    previous: z
      .string()
      .optional()
      .describe('The id of the snapshot before the target, of its instance and kind'),
    next: z.string().optional().describe('The id of the one after it'),
    readOnly: z
      .boolean()
      .describe('The caller came by a share link, and can read nothing around the view'),
  })
  .meta({ id: 'About' });
